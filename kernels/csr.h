/* A square sparse matrix in compressed rows, with each row's columns ascending. */
#pragma once

#include <stdbool.h>

typedef struct {
    int rows;
    int *start; /* row i holds entries [start[i], start[i + 1]) */
    int *column;
    double *value;
} csr;

bool csr_init(csr *a, int rows, int entries);
bool csr_copy(csr *copy, const csr *a);
bool csr_transpose(csr *transpose, const csr *a);
void csr_free(csr *a);

/* The index of entry (row, row), or -1 when it is not stored. */
int csr_find_diagonal(const csr *a, int row);
