#include "kernels/csr.h"

#include "kernels/memory.h"

#include <string.h>

bool csr_init(csr *a, int rows, int entries) {
    *a = (csr){rows, array_new((size_t)rows + 1, sizeof(int)),
               array_new((size_t)entries, sizeof(int)), array_new((size_t)entries, sizeof(double))};
    if (a->start && a->column && a->value)
        return true;
    csr_free(a);
    return false;
}

void csr_free(csr *a) {
    array_free(a->start);
    array_free(a->column);
    array_free(a->value);
    *a = (csr){0};
}

bool csr_copy(csr *copy, const csr *a) {
    int entries = a->start[a->rows];
    if (!csr_init(copy, a->rows, entries))
        return false;
    memcpy(copy->start, a->start, ((size_t)a->rows + 1) * sizeof(int));
    memcpy(copy->column, a->column, (size_t)entries * sizeof(int));
    memcpy(copy->value, a->value, (size_t)entries * sizeof(double));
    return true;
}

bool csr_transpose(csr *transpose, const csr *a) {
    int entries = a->start[a->rows];
    if (!csr_init(transpose, a->rows, entries))
        return false;
    /* start[j] begins as the end of row j and is counted down as the row fills from the back. */
    int *start = transpose->start;
    for (int k = 0; k < entries; k++)
        start[a->column[k]]++;
    for (int j = 0; j < a->rows; j++)
        start[j + 1] += start[j];
    for (int i = a->rows - 1; i >= 0; i--)
        for (int k = a->start[i]; k < a->start[i + 1]; k++) {
            int to = --start[a->column[k]];
            transpose->column[to] = i;
            transpose->value[to] = a->value[k];
        }
    return true;
}

int csr_find_diagonal(const csr *a, int row) {
    for (int k = a->start[row]; k < a->start[row + 1]; k++)
        if (a->column[k] == row)
            return k;
    return -1;
}
