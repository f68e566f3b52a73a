/* Which entries a weak form's matrix has, in compressed rows. */
#include "kernels/memory.h"
#include "kernels/threads.h"
#include "kernels/weak_form.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { SHORT_ROW = 256, AT_ONCE = 8 };

typedef struct {
    int set, element;
} element_ref;

/* The elements at each free dof. */
typedef struct {
    const weak_form *form;
    size_t *end; /* of each dof's elements so far; their count while they are only counted */
    element_ref *element;
} incidence;

static void note_run(const incidence *at, const element_run *run, index_range rows) {
    const element_set *set = &at->form->set[run->set];
    const int nodes = set->basis->nodes;
    const int *dof = set->dof + (size_t)run->first * (size_t)nodes;
    for (int k = 0; k < run->count; k++, dof += nodes)
        for (int i = 0; i < nodes; i++) {
            const size_t p = (size_t)dof[i];
            if (p < rows.first || p >= rows.last || is_constrained_dof(at->form, dof[i]))
                continue;
            if (at->element)
                at->element[at->end[p]] = (element_ref){run->set, run->first + k};
            at->end[p]++;
        }
}

static void note_share(const incidence *at, thread_share own) {
    const index_range rows = share_of(at->form->dofs, own);
    for (const element_run *run = at->form->run; run < at->form->run + at->form->runs; run++)
        if ((size_t)run->high >= rows.first && (size_t)run->low < rows.last)
            note_run(at, run, rows);
}

static bool find_incidence(incidence *at, int threads) {
    size_t total = 0;
    ON_THREADS(threads, note_share(at, own));
    for (size_t p = 0; p < at->form->dofs; p++) {
        total += at->end[p];
        at->end[p] = total - at->end[p];
    }
    if ((at->element = array_unset(total, sizeof *at->element)))
        ON_THREADS(threads, note_share(at, own));
    return at->element != NULL;
}

/* Lists the dofs that share an element with p, each once and in no order, and returns how many.
 * seen_by[q] holds one more than the last dof that found q. The loop has no branch on the data. */
static int find_neighbours(const incidence *at, int p, int *seen_by, int *found) {
    int count = 0;
    for (size_t n = at->end[p - 1]; n < at->end[p]; n++) {
        const element_set *set = &at->form->set[at->element[n].set];
        const int nodes = set->basis->nodes;
        const int *dof = set->dof + (size_t)at->element[n].element * (size_t)nodes;
        for (int j = 0; j < nodes; j++) {
            found[count] = dof[j];
            count += seen_by[dof[j]] <= p;
            seen_by[dof[j]] = seen_by[dof[j]] <= p ? p + 1 : seen_by[dof[j]];
        }
    }
    return count;
}

static int ascending(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

/* A short row is sorted by counting the entries below each, which the vector units do for several
 * at once. `found` has room for AT_ONCE more. */
static void sort_into(int *found, int count, int *column) {
    if (count > SHORT_ROW) {
        qsort(found, (size_t)count, sizeof *found, ascending);
        memcpy(column, found, (size_t)count * sizeof *found);
        return;
    }
    for (int first = 0; first < count; first += AT_ONCE) {
        int rank[AT_ONCE] = {0};
        for (int other = 0; other < count; other++)
#pragma omp simd
            for (int k = 0; k < AT_ONCE; k++)
                rank[k] += found[other] < found[first + k];
        for (int k = 0; k < AT_ONCE && first + k < count; k++)
            column[rank[k]] = found[first + k];
    }
}

/* Sets each row's length, or if `rows` is there its columns. */
static void survey_share(const incidence *at, int *scratch, int *length, csr *rows,
                         thread_share own) {
    const weak_form *form = at->form;
    const index_range range = share_of(form->dofs, own);
    int *seen_by = scratch + (size_t)own.part * 2 * (form->dofs + AT_ONCE),
        *found = seen_by + form->dofs;
    for (size_t q = 0; q < form->dofs; q++)
        seen_by[q] = is_constrained_dof(form, (int)q) ? INT_MAX : 0;
    for (size_t p = range.first; p < range.last; p++) {
        length[p] = find_neighbours(at, (int)p, seen_by, found);
        if (rows)
            sort_into(found, length[p], rows->column + rows->start[p]);
    }
}

bool allocate_rows(const int *length, size_t dofs, csr *rows) {
    long entries = 0;
    for (size_t p = 0; p < dofs; p++)
        entries += length[p];
    if (entries > INT_MAX || !csr_init(rows, (int)dofs, (int)entries))
        return false;
    for (size_t p = 0; p < dofs; p++)
        rows->start[p + 1] = rows->start[p] + length[p];
    return (rows->row_sum = array_new(dofs, sizeof(double))) != NULL;
}

bool lay_out_rows(const weak_form *form, int threads, csr *rows) {
    threads = threads_for(form->dofs, threads);
    size_t *ends = array_new(form->dofs + 1, sizeof *ends);
    int *length = array_unset(form->dofs, sizeof(int));
    int *scratch = array_new(form->dofs + AT_ONCE, 2 * (size_t)threads * sizeof(int));
    incidence at = {form, ends ? ends + 1 : NULL, NULL};
    bool ok = ends && length && scratch && find_incidence(&at, threads);
    if (ok)
        ON_THREADS(threads, survey_share(&at, scratch, length, NULL, own));
    ok = ok && allocate_rows(length, form->dofs, rows);
    if (ok)
        ON_THREADS(threads, survey_share(&at, scratch, length, rows, own));
    array_free(at.element);
    array_free(scratch);
    array_free(length);
    array_free(ends);
    return ok;
}
