/* A symmetric 9-point matrix on a tensor grid, in difference form:
 *
 *     (A x)_p = row_sum_p x_p + sum over neighbours q of c_pq (x_p - x_q).
 *
 * The coupling c_pq is minus the matrix entry. A uniform x then meets
 * only the row sum, with no cancellation, so a residual is still accurate when x is 800 K give or
 * take a millikelvin. Lines run west to east and rows south to north. A node stores the couplings
 * to its four later neighbours; the other four are stored by those neighbours. */
#pragma once

#include "kernels/csr.h"
#include "kernels/layout.h"

#include <math.h>

typedef struct {
    const grid_layout *layout; /* borrowed */
    double *row_sum, *north, *east, *north_east, *south_east;
} stencil;

/* All coefficients start at zero. */
bool stencil_init(stencil *a, const grid_layout *layout);
void stencil_free(stencil *a);

/* A symmetric stencil and a small correction, as Newton's matrix is. rest[1 + di][1 + dj] holds, by
 * dof, what is added to the entry of node (i + di, j + dj) in the row of node (i, j). Float is
 * enough, as the matrix only finds corrections. No line repeats. */
typedef struct {
    const stencil *symmetric; /* borrowed */
    float *rest[3][3];
} nonsymmetric_stencil;

bool nonsymmetric_stencil_init(nonsymmetric_stencil *a, const stencil *symmetric);
void nonsymmetric_stencil_free(nonsymmetric_stencil *a);

/* The same matrix in compressed rows, one for each dof. False when it is too large. */
bool csr_from_stencil(csr *rows, const stencil *a);
bool csr_from_nonsymmetric_stencil(csr *rows, const nonsymmetric_stencil *a);

/* One row of a stencil: c[1 + di][1 + dj] couples node (i, j) to (i + di, j + dj). */
typedef struct {
    double c[3][3], row_sum;
} stencil_row;

/* The row of the node whose coefficients are at p, and its western neighbour's at w. For either
 * precision. */
#define STENCIL_ROW(a, p, w)                                                                       \
    ((stencil_row){{{(a)->north_east[(w)-1], (a)->east[w], (a)->south_east[(w) + 1]},              \
                    {(a)->north[(p)-1], 0, (a)->north[p]},                                         \
                    {(a)->south_east[p], (a)->east[p], (a)->north_east[p]}},                       \
                   (a)->row_sum[p]})

static inline ON_EITHER_SIDE stencil_row stencil_row_at(const stencil *a, int line, int row) {
    size_t p = layout_coefficient(a->layout, line, row),
           w = layout_coefficient(a->layout, line - 1, row);
    return STENCIL_ROW(a, p, w);
}

/* Its diagonal entry. */
#define STENCIL_DIAGONAL(a, p, w)                                                                  \
    ((a).row_sum[p] + ((a).north_east[(w)-1] + (a).east[w] + (a).south_east[(w) + 1]) +            \
     ((a).north[(p)-1] + (a).north[p]) + ((a).south_east[p] + (a).east[p] + (a).north_east[p]))

/* The sum of the couplings to the line on one side: 0 west, 1 its own, 2 east. */
static inline ON_EITHER_SIDE double stencil_side(const stencil_row *s, int side) {
    return s->c[side][0] + s->c[side][1] + s->c[side][2];
}

static inline ON_EITHER_SIDE double stencil_diagonal(const stencil_row *s) {
    return s->row_sum + stencil_side(s, 0) + (s->c[1][0] + s->c[1][2]) + stencil_side(s, 2);
}

/* The sum of the sizes of the row's entries. */
static inline ON_EITHER_SIDE double stencil_l1_norm(const stencil_row *s) {
    return fabs(stencil_diagonal(s)) + (fabs(s->c[0][0]) + fabs(s->c[0][1]) + fabs(s->c[0][2])) +
           (fabs(s->c[1][0]) + fabs(s->c[1][2])) +
           (fabs(s->c[2][0]) + fabs(s->c[2][1]) + fabs(s->c[2][2]));
}

/* The array of the couplings to a later neighbour: di is 1, or di is 0 and dj is 1. */
static inline ON_EITHER_SIDE double *stencil_couplings(const stencil *a, int di, int dj) {
    return di == 0 ? a->north : dj < 0 ? a->south_east : dj == 0 ? a->east : a->north_east;
}

/* Where the coupling of (line, row) to (line + di, row + dj) is stored; di and dj not both 0. */
static inline ON_EITHER_SIDE double *stencil_coupling(const stencil *a, int line, int row, int di,
                                                      int dj) {
    if (di < 0 || (di == 0 && dj < 0)) { /* the earlier node of the two stores it */
        line += di;
        row += dj;
        di = -di;
        dj = -dj;
    }
    return stencil_couplings(a, di, dj) + layout_coefficient(a->layout, line, row);
}

/* Row j of A x, for either precision. `here` and `west` are the shared origins of the line and the
 * one before it; xw, x and xe point to row 0 of the three lines of x. AT(array, index) reads one
 * entry, or a SIMD vector of them. */
#define STENCIL_PRODUCT(AT, a, here, west, xw, x, xe, j)                                           \
    ((AT((a).row_sum + (here), j) * AT(x, j) +                                                     \
      AT((a).north + (here), j) * (AT(x, j) - AT(x, (j) + 1)) +                                    \
      AT((a).north + (here), (j)-1) * (AT(x, j) - AT(x, (j)-1))) +                                 \
     (AT((a).east + (here), j) * (AT(x, j) - AT(xe, j)) +                                          \
      AT((a).north_east + (here), j) * (AT(x, j) - AT(xe, (j) + 1)) +                              \
      AT((a).south_east + (here), j) * (AT(x, j) - AT(xe, (j)-1))) +                               \
     (AT((a).east + (west), j) * (AT(x, j) - AT(xw, j)) +                                          \
      AT((a).north_east + (west), (j)-1) * (AT(x, j) - AT(xw, (j)-1)) +                            \
      AT((a).south_east + (west), (j) + 1) * (AT(x, j) - AT(xw, (j) + 1))))
