/* Which unknowns are merged, and how they are interpolated. */
#include "host/precond/amg.h"
#include "kernels/memory.h"
#include "kernels/row_builder.h"
#include "kernels/threads.h"

static void find_strong(const csr *a, double sign, double threshold, int threads, float *scale,
                        aggregation *groups) {
#pragma omp parallel num_threads(threads_for((size_t)a->rows, threads))
    {
#pragma omp for schedule(static)
        for (int i = 0; i < a->rows; i++)
            scale[i] = strength_scale(a, sign, threshold, i);
#pragma omp for schedule(static)
        for (int i = 0; i < a->rows; i++)
            mark_strong(a, sign, scale, i, groups);
    }
}

/* A row whose strong neighbours are all free becomes an aggregate with them. */
static void found_aggregates(const csr *a, aggregation *groups) {
    int *group = groups->of_row;
    for (int i = 0; i < a->rows; i++) {
        if (group[i] != UNDECIDED)
            continue;
        bool any = false, all_free = true;
        for (int k = a->start[i]; k < a->start[i + 1]; k++) {
            any |= groups->strong[k];
            all_free &= !groups->strong[k] | (group[a->column[k]] == UNDECIDED);
        }
        if (!any || !all_free)
            continue;
        for (int k = a->start[i]; k < a->start[i + 1]; k++)
            if (groups->strong[k])
                group[a->column[k]] = groups->count;
        group[i] = groups->count++;
    }
}

static void find_nearest(const csr *a, double sign, int threads, const int *group, int *choice) {
#pragma omp parallel for schedule(static) num_threads(threads_for((size_t)a->rows, threads))
    for (int i = 0; i < a->rows; i++)
        choice[i] = nearest_aggregate(a, sign, group, i);
}

bool aggregate(const csr *a, double sign, double threshold, int threads, backend *device,
               aggregation *groups) {
    *groups = (aggregation){0, array_new((size_t)a->rows, sizeof(int)),
                            array_new((size_t)a->start[a->rows], sizeof(bool))};
    float *scale = array_new((size_t)a->rows, sizeof(float));
    int *choice = array_new((size_t)a->rows, sizeof(int));
    bool ok = scale && choice && groups->of_row && groups->strong;
    if (ok && device)
        device->ops->device->find_strong(device, sign, threshold, groups);
    else if (ok)
        find_strong(a, sign, threshold, threads, scale, groups);
    ok = ok && !(device && backend_failed(device));
    if (ok)
        found_aggregates(a, groups);
    if (ok && device)
        device->ops->device->find_nearest(device, sign, groups->of_row, choice);
    else if (ok)
        find_nearest(a, sign, threads, groups->of_row, choice);
    for (int i = 0; ok && i < a->rows; i++)
        groups->of_row[i] = choice[i] == UNDECIDED ? groups->count++ : choice[i];
    array_free(scale);
    array_free(choice);
    return ok;
}

bool prolongator(const csr *a, const aggregation *groups, double damping, int threads, csr *p) {
    row_builder rows;
    threads = threads_for((size_t)a->rows, threads);
    if (!rows_begin(&rows, a->rows, threads))
        return false;
#pragma omp parallel for schedule(static) num_threads(threads)
    for (int part = 0; part < threads; part++) {
        row_part *own = &rows.part[part];
        const size_t usual = (size_t)(a->start[own->last] - a->start[own->first]) / 2;
        for (int i = own->first; i < own->last && rows_reserve(own, MOST_SOURCES, usual); i++) {
            rows.length[i] = smooth_row(a, groups, damping, i, own->column + own->count,
                                        own->value + own->count);
            own->count += (size_t)rows.length[i];
        }
    }
    return rows_finish(&rows, p);
}
