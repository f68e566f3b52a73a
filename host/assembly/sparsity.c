/* Which entries a domain's matrix has, in compressed rows. */
#include "host/assembly/equations.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Every element's nodes in every row of it, repeats and all. */
typedef struct {
    const domain *d;
    long *end; /* of each row so far; its length while they are only counted */
    int *column;
    int first, last;
} draft;

static void note_element(void *context, const element *e) {
    const draft *own = context;
    for (int i = 0; i < e->count; i++) {
        const int p = e->dof[i];
        if (p < own->first || p >= own->last || is_constrained(own->d, p))
            continue;
        for (int j = 0; own->column && j < e->count; j++)
            own->column[own->end[p] + j] = is_constrained(own->d, e->dof[j]) ? p : e->dof[j];
        own->end[p] += e->count;
    }
}

static void note_all(draft all, int threads) {
#pragma omp parallel num_threads(threads)
    {
        draft own = all;
        own.first = (int)((long)all.last * omp_get_thread_num() / omp_get_num_threads());
        own.last = (int)((long)all.last * (omp_get_thread_num() + 1) / omp_get_num_threads());
        for_each_cell(all.d, own.first, own.last, note_element, &own);
    }
    for_each_other_element(all.d, note_element, &all);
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

bool lay_out_rows(const domain *d, int threads, csr *rows) {
    threads = threads_for(dof_count(d), threads);
    long *ends = array_new(dof_count(d) + 1, sizeof(long)), total = 0;
    int *length = array_unset(dof_count(d), sizeof(int));
    draft all = {d, ends ? ends + 1 : NULL, NULL, 0, (int)d->dofs};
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
