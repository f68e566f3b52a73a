/* Compressed rows again, in double, in the slices of kernels/algebraic.h. A SIMD lane takes a row,
 * so short rows cost no mispredicted branches. The diagonal is left out where the row sums stand
 * for it. */
#pragma once

#include "kernels/csr.h"

#include <stddef.h>

enum { ROW_SLICE = 8 };
/* A solve with multigrid is over before slices would repay their making. */
enum { PRODUCTS_BEFORE_SLICING = 24 };

typedef struct {
    size_t *start;
    int *column;
    double *value; /* NULL when the rows are not sliced */
} sliced_rows;

static inline size_t row_slices(int rows) {
    return (size_t)rows / ROW_SLICE; /* the last few rows stay compressed */
}

/* Sets `start`. False when the padding would cost more than slices save. */
bool measure_slices(const csr *a, sliced_rows *s);
void fill_slices(const csr *a, bool with_columns, int threads, const sliced_rows *s);
