/* Smoothed aggregation, a row at a time: the formulas that the host's loops and the kernels share.
 * `sign` is that of the diagonal. */
#pragma once

#include "kernels/algebraic.h"
#include "kernels/csr.h"

#include <math.h>

enum { NO_AGGREGATE = -1, UNDECIDED = -2 };
enum { MOST_SOURCES = 12 }; /* of a row; further aggregates are taken for its own */

typedef struct aggregation {
    int count;
    int *of_row;
    bool *strong; /* for each entry of the matrix */
} aggregation;

/* A coupling is strong when it is a fair share of the largest at both of its ends. This gives the
 * root of that share, or infinity for a row that is left to the smoother. */
PORTABLE float strength_scale(const csr *a, double sign, double threshold, int i) {
    const double dominance = 3; /* of the diagonal over the rest, in such a row */
    double largest = 0, rest = 0, diagonal = 0;
    for (int k = a->start[i]; k < a->start[i + 1]; k++) {
        const double coupling = a->column[k] == i ? 0 : -sign * a->value[k];
        diagonal += a->column[k] == i ? sign * a->value[k] : 0;
        largest = coupling > largest ? coupling : largest;
        rest += fabs(coupling);
    }
    return largest == 0 || diagonal > dominance * rest ? HUGE_VALF
                                                       : (float)sqrt(threshold * largest);
}

/* One of the diagonal's own sign, as along a stretched cell, is never strong. */
PORTABLE void mark_strong(const csr *a, double sign, const float *scale, int i,
                          const aggregation *groups) {
    groups->of_row[i] = scale[i] == HUGE_VALF ? NO_AGGREGATE : UNDECIDED;
    for (int k = a->start[i]; k < a->start[i + 1]; k++)
        groups->strong[k] = -sign * a->value[k] >= (double)scale[i] * scale[a->column[k]];
}

/* A row that is left joins the founded aggregate that it is most strongly coupled to. */
PORTABLE int nearest_aggregate(const csr *a, double sign, const int *group, int i) {
    double best = 0;
    int choice = group[i];
    for (int k = a->start[i]; group[i] == UNDECIDED && k < a->start[i + 1]; k++)
        if (group[a->column[k]] >= 0 && -sign * a->value[k] > best) {
            best = -sign * a->value[k];
            choice = group[a->column[k]];
        }
    return choice;
}

/* Row i of (I - damping D^-1 A) P, with A's weak couplings moved to its diagonal. */
PORTABLE int smooth_row(const csr *a, const aggregation *groups, double damping, int i, int *column,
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

/* The columns that a slice needs. A square matrix, whose rows are empty or hold their diagonal, is
 * sliced without it. */
PORTABLE int slice_width(const csr *a, bool square, int s) {
    int width = 0;
    for (int i = s * SLICE; i < (s + 1) * SLICE && i < a->rows; i++) {
        const int length = a->start[i + 1] - a->start[i] - square;
        width = length > width ? length : width;
    }
    return width;
}

/* The row may be past the matrix's last. */
PORTABLE void fill_sliced_row(const csr *a, double scale, bool square, int i, const sliced *to) {
    const int width = to->start[i / SLICE + 1] - to->start[i / SLICE];
    const size_t at = (size_t)to->start[i / SLICE] * SLICE + (size_t)(i % SLICE);
    int count = 0, last_column = 0;
    for (int k = i < a->rows ? a->start[i] : 0; i < a->rows && k < a->start[i + 1]; k++) {
        if (square && a->column[k] == i)
            continue;
        to->column[at + (size_t)count * SLICE] = last_column = a->column[k];
        to->value[at + (size_t)count++ * SLICE] = (float)(scale * a->value[k]);
    }
    for (; count < width; count++) {
        to->column[at + (size_t)count * SLICE] = last_column;
        to->value[at + (size_t)count * SLICE] = 0;
    }
}

PORTABLE void set_smoother_row(const csr *a, double scale, int i, const algebraic_level *level) {
    double sum = 0, norm = 0;
    for (int k = a->start[i]; k < a->start[i + 1]; k++) {
        sum += a->value[k];
        norm += fabs(a->value[k]);
    }
    level->row_sum[i] = (float)(scale * (a->row_sum ? a->row_sum[i] : sum));
    level->inverse_l1[i] = norm > 0 ? (float)(1 / fabs(scale * norm)) : 0;
}

/* The multiplications that row i of  a b  takes. */
PORTABLE size_t row_cost(const csr *a, const csr *b, int i) {
    size_t cost = 0;
    for (int k = a->start[i]; k < a->start[i + 1]; k++)
        cost += (size_t)(b->start[a->column[k] + 1] - b->start[a->column[k]]);
    return cost;
}
