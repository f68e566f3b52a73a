/* Which unknowns are merged, and how they are interpolated. */
#include "host/precond/amg.h"
#include "kernels/memory.h"
#include "kernels/row_builder.h"
#include "kernels/threads.h"

#include <math.h>

/* A row whose diagonal outweighs the rest by this much is left to the smoother. */
static const double dominance = 3;
enum { UNDECIDED = -2 };

/* A coupling is strong when it is a fair share of the largest at both of its ends. One of the
 * diagonal's own sign, as along a stretched cell, never is. */
static void find_strong(const csr *a, double sign, double threshold, int threads, float *scale,
                        aggregation *groups) {
#pragma omp parallel num_threads(threads_for((size_t)a->rows, threads))
    {
#pragma omp for schedule(static)
        for (int i = 0; i < a->rows; i++) {
            double largest = 0, rest = 0, diagonal = 0;
            for (int k = a->start[i]; k < a->start[i + 1]; k++) {
                const double coupling = a->column[k] == i ? 0 : -sign * a->value[k];
                diagonal += a->column[k] == i ? sign * a->value[k] : 0;
                largest = coupling > largest ? coupling : largest;
                rest += fabs(coupling);
            }
            bool alone = largest == 0 || diagonal > dominance * rest;
            groups->of_row[i] = alone ? NO_AGGREGATE : UNDECIDED;
            scale[i] = alone ? INFINITY : (float)sqrt(threshold * largest);
        }
#pragma omp for schedule(static)
        for (int i = 0; i < a->rows; i++)
            for (int k = a->start[i]; k < a->start[i + 1]; k++)
                groups->strong[k] = -sign * a->value[k] >= (double)scale[i] * scale[a->column[k]];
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

/* Each row that is left joins the founded aggregate that it is most strongly coupled to. */
static void join_aggregates(const csr *a, double sign, int threads, int *choice,
                            aggregation *groups) {
    int *group = groups->of_row;
#pragma omp parallel for schedule(static) num_threads(threads_for((size_t)a->rows, threads))
    for (int i = 0; i < a->rows; i++) {
        double best = 0;
        choice[i] = group[i];
        for (int k = a->start[i]; group[i] == UNDECIDED && k < a->start[i + 1]; k++)
            if (group[a->column[k]] >= 0 && -sign * a->value[k] > best) {
                best = -sign * a->value[k];
                choice[i] = group[a->column[k]];
            }
    }
    for (int i = 0; i < a->rows; i++)
        group[i] = choice[i] == UNDECIDED ? groups->count++ : choice[i];
}

bool aggregate(const csr *a, double sign, double threshold, int threads, aggregation *groups) {
    *groups = (aggregation){0, array_new((size_t)a->rows, sizeof(int)),
                            array_new((size_t)a->start[a->rows], sizeof(bool))};
    float *scale = array_new((size_t)a->rows, sizeof(float));
    int *choice = array_new((size_t)a->rows, sizeof(int));
    bool ok = scale && choice && groups->of_row && groups->strong;
    if (ok) {
        find_strong(a, sign, threshold, threads, scale, groups);
        found_aggregates(a, groups);
        join_aggregates(a, sign, threads, choice, groups);
    }
    array_free(scale);
    array_free(choice);
    return ok;
}

enum { MOST_SOURCES = 12 }; /* further aggregates are taken for the row's own */

/* Row i of (I - damping D^-1 A) P, with A's weak couplings moved to its diagonal. */
static int smooth_row(const csr *a, const aggregation *groups, double damping, int i, int *column,
                      double *value) {
    if (groups->of_row[i] == NO_AGGREGATE)
        return 0;
    double diagonal = 0, strong_sum = 0;
    int count = 1;
    column[0] = groups->of_row[i];
    value[0] = 0;
    for (int k = a->start[i]; damping > 0 && k < a->start[i + 1]; k++) {
        if (!groups->strong[k]) {
            diagonal += a->value[k];
            continue;
        }
        const int group = groups->of_row[a->column[k]];
        int at = 0;
        while (at < count && column[at] != group)
            at++;
        if (at == count && count < MOST_SOURCES) {
            column[count] = group;
            value[count++] = 0;
        }
        value[at < count ? at : 0] -= a->value[k];
        strong_sum -= a->value[k];
    }
    diagonal =
        fabs(diagonal) > fabs(strong_sum) && diagonal * strong_sum > 0 ? diagonal : strong_sum;
    for (int at = 0; at < count && strong_sum != 0; at++)
        value[at] *= damping / diagonal;
    value[0] += strong_sum != 0 ? 1 - damping : 1;
    return count;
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
