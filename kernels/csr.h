/* A square sparse matrix in compressed rows, with each row's columns ascending. */
#pragma once

#include "kernels/portable.h"

#include <stdbool.h>

typedef struct {
    int rows;
    int *start; /* row i holds entries [start[i], start[i + 1]) */
    int *column;
    double *value;
    /* NULL, or the exact row sums. A product is then taken in the difference form of
     * kernels/stencil.h: row_sum_i x_i + the sum of a_ij (x_j - x_i). */
    double *row_sum;
} csr;

/* The entries are not zeroed. */
bool csr_init(csr *a, int rows, int entries);
bool csr_transpose(csr *transpose, const csr *a);
bool csr_transpose_oblong(csr *transpose, const csr *a, int columns);
bool csr_symmetric_part(csr *part, const csr *a); /* (A + A') / 2 */
void csr_free(csr *a);

/* The index of an entry, or -1 when it is not stored. */
static inline ON_EITHER_SIDE int csr_find(const csr *a, int row, int column) {
    int low = a->start[row], count = a->start[row + 1] - low;
    if (count == 0)
        return -1;
    for (int half = count / 2; half > 0; count -= half, half = count / 2)
        low += a->column[low + half] <= column ? half : 0;
    return a->column[low] == column ? low : -1;
}
