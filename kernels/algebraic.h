/* An algebraic multigrid hierarchy as the back ends apply it: the cycle of kernels/multigrid.h, in
 * float, on matrices with no grid. */
#pragma once

#include <stddef.h>

enum { SLICE = 16, ALGEBRAIC_MAX_LEVELS = 24, ALGEBRAIC_MAX_DIRECT = 96 };

/* The reciprocal Chebyshev roots of [0.15, 1]: aggregates are wider than a grid's two cells. */
#define ALGEBRAIC_WEIGHT_OUTER 1.1422F
#define ALGEBRAIC_WEIGHT_INNER 3.6433F

/* Rows in slices of SLICE, each padded with zeros to its longest row and stored column by column,
 * so that SIMD lanes and CUDA threads take a row each. Entry k of row i is at
 * (start[i / SLICE] + k) * SLICE + i % SLICE. */
typedef struct {
    int slices;
    int *start, *column;
    float *value;
} sliced;

/* Arrays have whole slices. (A x)_i = row_sum_i x_i + sum of a_ij (x_j - x_i), as on a grid. */
typedef struct {
    int rows;
    /* The last level has none of the rest. */
    sliced a, restriction, prolongation;
    float *row_sum, *inverse_l1;
} algebraic_level;

typedef struct {
    int count;
    int on_device; /* the first levels were built there, and have only their `rows` here */
    double scale;  /* the levels hold scale * A, which suits the range of float */
    algebraic_level level[ALGEBRAIC_MAX_LEVELS];
    double direct_inverse[ALGEBRAIC_MAX_DIRECT * ALGEBRAIC_MAX_DIRECT]; /* of the last level */
} algebraic;

static inline size_t in_whole_slices(int rows) {
    return ((size_t)rows / SLICE + 1) * SLICE;
}
