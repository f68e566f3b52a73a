/* Which entries a weak form's matrix has, in compressed rows. */
#include "kernels/memory.h"
#include "kernels/threads.h"
#include "kernels/weak_form.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Every element's nodes in every row of it, repeats and all. */
typedef struct {
    const weak_form *form;
    long *end; /* of each row so far; its length while they are only counted */
    int *column;
    int first, last;
} draft;

static void note_run(const draft *own, const element_run *run) {
    const element_set *set = &own->form->set[run->set];
    const int nodes = set->basis->nodes;
    const int *dof = set->dof + (size_t)run->first * (size_t)nodes;
    for (int k = 0; k < run->count; k++, dof += nodes)
        for (int i = 0; i < nodes; i++) {
            const int p = dof[i];
            if (p < own->first || p >= own->last || is_constrained_dof(own->form, p))
                continue;
            for (int j = 0; own->column && j < nodes; j++)
                own->column[own->end[p] + j] = !is_constrained_dof(own->form, dof[j]) ? dof[j] : p;
            own->end[p] += nodes;
        }
}

static void note_share(draft own, thread_share share) {
    const index_range rows = share_of(own.form->dofs, share);
    own.first = (int)rows.first;
    own.last = (int)rows.last;
    for (const element_run *run = own.form->run; run < own.form->run + own.form->runs; run++)
        if (run->high >= own.first && run->low < own.last)
            note_run(&own, run);
}

static void note_all(draft all, int threads) {
    ON_THREADS(threads, note_share(all, own));
}

static int ascending(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

/* Sorts, drops repeats, and returns how many are left. */
static int tidy_row(int *column, long count) {
    if (count > 64)
        qsort(column, (size_t)count, sizeof(int), ascending);
    int kept = 0;
    for (long k = 0; k < count; k++) {
        const int next = column[k];
        int at = kept;
        while (at > 0 && column[at - 1] > next)
            at--;
        if (at > 0 && column[at - 1] == next)
            continue;
        for (int moved = kept++; moved > at; moved--)
            column[moved] = column[moved - 1];
        column[at] = next;
    }
    return kept;
}

static bool compact(const draft *all, int threads, int *length, csr *rows) {
    long entries = 0;
#pragma omp parallel for schedule(static) reduction(+ : entries) num_threads(threads)
    for (int p = 0; p < all->last; p++)
        entries += length[p] =
            tidy_row(all->column + all->end[p - 1], all->end[p] - all->end[p - 1]);
    if (entries > INT_MAX || !csr_init(rows, all->last, (int)entries) ||
        !(rows->row_sum = array_new((size_t)all->last, sizeof(double))))
        return false;
    for (int p = 0; p < all->last; p++) {
        rows->start[p + 1] = rows->start[p] + length[p];
        memcpy(rows->column + rows->start[p], all->column + all->end[p - 1],
               (size_t)length[p] * sizeof(int));
    }
    return true;
}

bool lay_out_rows(const weak_form *form, int threads, csr *rows) {
    threads = threads_for(form->dofs, threads);
    long *ends = array_new(form->dofs + 1, sizeof(long)), total = 0;
    int *length = array_unset(form->dofs, sizeof(int));
    draft all = {form, ends ? ends + 1 : NULL, NULL, 0, (int)form->dofs};
    if (ends && length) {
        note_all(all, threads);
        for (int p = 0; p < all.last; p++) {
            total += all.end[p];
            all.end[p] = total - all.end[p];
        }
        all.column = array_unset((size_t)total, sizeof(int));
    }
    if (all.column)
        note_all(all, threads);
    bool ok = all.column && compact(&all, threads, length, rows);
    array_free(all.column);
    array_free(length);
    array_free(ends);
    return ok;
}
