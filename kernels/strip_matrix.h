/* A 27-point matrix on the strips of a 3-D grid, in the difference form of kernels/stencil.h:
 *
 *     (A x)_p = row_sum_p x_p + the sum over neighbours q of a_pq (x_q - x_p).
 *
 * Strips with the same rows share one block of coefficients. With constant properties nearly all
 * do, so the matrix stays in cache and a product moves little more than its two vectors. */
#pragma once

#include "kernels/csr.h"
#include "kernels/strip_layout.h"

/* The row sums stand at the centre. */
typedef struct {
    double entry[STENCIL_POINTS][STRIP];
} strip_block;

/* Which strips have which block. */
typedef struct {
    int blocks;
    int *block_of; /* by strip */
    int *first;    /* by block: the first strip that has it */
} block_table;

typedef struct {
    const strip_layout *layout; /* both are borrowed */
    const block_table *table;
    strip_block *block;
} strip_matrix;

void block_table_free(block_table *table);

/* NULL unless the strip is the first with its block, which is the one that writes it. */
static inline ON_EITHER_SIDE strip_block *block_to_write(const strip_matrix *a, int strip) {
    const int block = a->table->block_of[strip];
    return a->table->first[block] == strip ? &a->block[block] : NULL;
}

static inline ON_EITHER_SIDE const strip_block *block_of_dof(const strip_matrix *a, size_t dof) {
    return &a->block[a->table->block_of[dof / STRIP]];
}

static inline ON_EITHER_SIDE double block_diagonal(const strip_block *block, size_t lane) {
    double sum = 0;
    for (int k = 0; k < STENCIL_POINTS; k++)
        sum += k == STENCIL_CENTRE ? block->entry[k][lane] : -block->entry[k][lane];
    return sum;
}

/* The same matrix in compressed rows, one for each dof. False when it is too large. */
bool csr_from_strips(csr *rows, const strip_matrix *a);
