/* A matrix on a lattice whose rows are a few patterns, shifted:
 *
 *     (A x)_i = the sum over the runs of i's pattern, and k < RUN_LENGTH,
 *               of weight_k (x_i - x_(i + offset + k)).
 *
 * The patterns stay in cache, so a product moves little more than its two vectors. */
#pragma once

#include "kernels/csr.h"

enum { RUN_LENGTH = 8, NO_PATTERN = -1 };

typedef struct {
    int rows, patterns;
    int *pattern; /* of each row, or NO_PATTERN for an empty dof */
    int *start;   /* pattern p has runs [start[p], start[p + 1]), whose nonzero weights ascend */
    int *offset;
    double (*weight)[RUN_LENGTH];
} pattern_matrix;

void patterns_free(pattern_matrix *a);

/* False when it is too large. */
bool csr_from_patterns(csr *rows, const pattern_matrix *a);
