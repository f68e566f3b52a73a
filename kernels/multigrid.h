/* A multigrid hierarchy as the back ends apply it: one V(2,2) cycle in float.
 *
 *     x = 0;  smooth twice;  x += P cycle(P' (b - A x));  smooth twice, in the opposite order.
 *
 * Each level keeps some of the lines and some of the rows of the one before, never dropping two
 * neighbours. P goes from the coarse grid to the `half` grid (kept lines, all rows) and from there
 * to the fine one; at each stage a kept node keeps its value and gives a share of it to the
 * dropped nodes on its two sides. */
#pragma once

#include "kernels/layout.h"

enum { MULTIGRID_MAX_LEVELS = 64, MULTIGRID_MAX_DIRECT = 64 };

/* A smoothing step is x += w D^-1 (b - A x), where D holds the l1 norms of A's rows, so that the
 * eigenvalues of D^-1 A lie in (0, 1]. The two weights are the reciprocal Chebyshev roots of
 * [0.25, 1], the part of that spectrum which the coarse grid cannot represent. */
#define SMOOTHING_WEIGHT_OUTER 1.1234F
#define SMOOTHING_WEIGHT_INNER 2.7791F

/* The coefficients of kernels/stencil.h in float, and D^-1. */
typedef struct {
    float *row_sum, *north, *east, *north_east, *south_east, *inverse_l1;
} level_matrix;

/* Which lines (or rows) the next level keeps. */
typedef struct {
    int count;
    int *kept;   /* the fine index of each coarse one */
    int *coarse; /* for each fine index, the coarse index of the last kept one up to it, or -1 */
    /* The shares that a kept node gives to the west and east (or south and north). A share is
     * zero where that neighbour is kept too. */
    float *backward, *forward;
} coarsening;

typedef struct {
    grid_layout layout;
    /* The last level has none of the rest. */
    level_matrix a;
    grid_layout half;
    coarsening lines; /* shares laid out as `half` */
    coarsening rows;  /* shares laid out as the next level */
} multigrid_level;

typedef struct {
    int count;     /* at least 2 */
    int on_device; /* the first so many have only their layouts here: a device has built them */
    multigrid_level level[MULTIGRID_MAX_LEVELS];
    /* The last level is solved by its inverse: a dense matrix over these dofs. */
    int direct_count;
    size_t direct_dof[MULTIGRID_MAX_DIRECT];
    double direct_inverse[MULTIGRID_MAX_DIRECT * MULTIGRID_MAX_DIRECT];
} multigrid;

static inline ON_EITHER_SIDE bool coarsening_keeps(const coarsening *c, int fine) {
    return c->coarse[fine] >= 0 && c->kept[c->coarse[fine]] == fine;
}
