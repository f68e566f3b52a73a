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

/* The same for several columns of a row that is not empty. In a short row the entries below each
 * are counted, which the vector units do for all at once. */
static inline ON_EITHER_SIDE void csr_find_all(const csr *a, int row, const int *columns, int count,
                                               int *found) {
    enum { AT_ONCE = 16, SHORT_ROW = 200 };
    const int first = a->start[row], length = a->start[row + 1] - first;
    for (int j = 0; length > SHORT_ROW && j < count; j++)
        found[j] = csr_find(a, row, columns[j]);
    for (int done = 0; length <= SHORT_ROW && done < count; done += AT_ONCE) {
        int wanted[AT_ONCE], below[AT_ONCE] = {0};
        for (int j = 0; j < AT_ONCE; j++)
            wanted[j] = done + j < count ? columns[done + j] : 0;
        for (int k = first; k < first + length - 1; k++)
            for (int j = 0; j < AT_ONCE; j++)
                below[j] += a->column[k] < wanted[j];
        for (int j = 0; j < AT_ONCE && done + j < count; j++)
            found[done + j] = a->column[first + below[j]] == wanted[j] ? first + below[j] : -1;
    }
}
