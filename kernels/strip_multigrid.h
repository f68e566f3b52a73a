/* The cycle of kernels/multigrid.h on a 3-D grid, in float.
 *
 * From one level to the next, some of the planes across one axis are dropped. Up to three such
 * steps follow each other, through levels that are not smoothed and have no matrix. Algebraic
 * multigrid takes over at the last level. */
#pragma once

#include "kernels/algebraic.h"
#include "kernels/multigrid.h"
#include "kernels/strip_layout.h"

enum { STRIP_MAX_LEVELS = MULTIGRID_MAX_LEVELS, MOST_TRANSFER_TERMS = 3 };

/* The coefficients of kernels/strip_matrix.h, and D^-1. */
typedef struct {
    float entry[STENCIL_POINTS][STRIP], inverse_l1[STRIP];
} smoother_block;

/* One term of a strip of P or P' takes weight[i] x[start + offset[i]] in lane i. */
typedef struct {
    float weight[STRIP];
    int offset[STRIP];
} transfer_block;

typedef struct {
    int start, block;
} transfer_term;

typedef struct {
    int strips, terms, blocks;
    bool in_order;       /* every offset[i] is i */
    transfer_term *term; /* [strip][term] */
    transfer_block *block;
} strip_transfer;

typedef struct {
    int strips;
    int blocks; /* 0 when it is not smoothed, and has none of the next three */
    strip_neighbours *neighbours;
    int *block_of;
    smoother_block *block;
    strip_transfer restriction, prolongation; /* to the next level, and from it */
} strip_level;

typedef struct {
    int count;     /* at least 2. The first is smoothed; the last has only its count of strips */
    int on_device; /* the first so many have only that too: a device has built them */
    strip_level level[STRIP_MAX_LEVELS];
    algebraic *last;
} strip_multigrid;

/* An entry of P x or P' x. */
static inline ON_EITHER_SIDE float transfer_entry(const strip_transfer *p, size_t dof,
                                                  const float *x) {
    const transfer_term *terms = p->term + dof / STRIP * (size_t)p->terms;
    float sum = 0;
    for (int n = 0; n < p->terms; n++) {
        const transfer_block *block = &p->block[terms[n].block];
        sum += block->weight[dof % STRIP] * x[terms[n].start + block->offset[dof % STRIP]];
    }
    return sum;
}
