/* The set-up of multigrid in a plane, node by node.
 *
 * Interpolation from the matrix itself, and the coarse matrix P' A P, in two stages: first the
 * lines are thinned and then the rows. One set of formulas serves both, with the stencil turned so
 * that c[0] is the side behind a node and c[2] the side ahead.
 *
 * This is done in double. On a long thin cell the weak coupling is the small sum of large
 * coefficients, and float would lose it. */
#pragma once

#include "kernels/setup/interpolation.h"
#include "kernels/stencil.h"

PORTABLE void round_couplings(stencil a, level_matrix to, ptrdiff_t p) {
    to.row_sum[p] = (float)a.row_sum[p];
    to.north[p] = (float)a.north[p];
    to.east[p] = (float)a.east[p];
    to.north_east[p] = (float)a.north_east[p];
    to.south_east[p] = (float)a.south_east[p];
}

/* Of the node whose coefficients are at p, and its western neighbour's at w. */
PORTABLE float inverse_l1_at(stencil a, ptrdiff_t p, ptrdiff_t w) {
    const stencil_row s = STENCIL_ROW(&a, p, w);
    const float norm = (float)stencil_l1_norm(&s);
    return norm > 0 ? 1 / norm : 0;
}

/* The coupling across a node's line over that along it, and likewise for its row. An empty dof
 * gives NaN, which loses every comparison. */
typedef struct {
    float of_line, of_row;
} node_strength;

PORTABLE float positive_part(float x) {
    return x > 0 ? x : 0;
}

/* What leaks away needs no interpolating. */
PORTABLE node_strength strength_at(level_matrix a, ptrdiff_t p, ptrdiff_t w) {
    const float sw = a.north_east[w - 1], nw = a.south_east[w + 1], se = a.south_east[p],
                ne = a.north_east[p];
    const float across = positive_part(sw + a.east[w] + nw) + positive_part(se + a.east[p] + ne),
                along =
                    positive_part(sw + a.north[p - 1] + se) + positive_part(nw + a.north[p] + ne),
                row_sum = positive_part(a.row_sum[p]);
    return (node_strength){(across + row_sum) / along, (along + row_sum) / across};
}

/* A kept node's view of the dropped node on one side. Index v is 0, 1, 2 across the direction. */
typedef struct {
    stencil_row s;  /* the dropped node's row */
    double near[3]; /* what it and its two flanking nodes take from the kept nodes on this side */
    double far[3];  /* and from those beyond */
} dropped_node;

PORTABLE stencil_row turned(stencil_row s) {
    return (stencil_row){{{s.c[0][0], s.c[1][0], s.c[2][0]},
                          {s.c[0][1], 0, s.c[2][1]},
                          {s.c[0][2], s.c[1][2], s.c[2][2]}},
                         s.row_sum};
}

PORTABLE shares shares_of(const stencil_row *s, double row_sum_behind, double row_sum_ahead) {
    return interpolate(s->row_sum, (kept_side){stencil_side(s, 0), row_sum_behind},
                       (kept_side){stencil_side(s, 2), row_sum_ahead});
}

/* Adds to the coarse row what passes through the dropped node d on `side` of the kept node k.
 * With a = diag(near) and b = diag(far), the coarse blocks are
 *     kept to kept:    A_kk + A_kd a + a A_dk + a A_dd a
 *     kept to beyond:         A_kd b + a A_db + a A_dd b
 * and the row sum is that of P' (row_sum - A lost), where lost = 1 - P 1. */
PORTABLE void fold_in(const stencil_row *k, int side, const dropped_node *d, stencil_row *coarse) {
    const double share = d->near[1];
    const double along[3] = {d->s.c[1][0], -stencil_diagonal(&d->s), d->s.c[1][2]};
    coarse->row_sum += share * d->s.row_sum;
#ifndef __CUDACC__
#pragma GCC unroll 3
#endif
    for (int v = 0; v < 3; v++) {
        double to_dropped = k->c[side][v] + share * along[v];
        coarse->c[side][v] = to_dropped * d->far[v] + share * d->s.c[side][v];
        coarse->c[1][v] += to_dropped * d->near[v] + share * d->s.c[2 - side][v];
        coarse->row_sum += to_dropped * (1 - d->near[v] - d->far[v]);
    }
}

PORTABLE double row_sum_or_nan(const stencil *a, int line, int row, bool holds_unknown) {
    return holds_unknown ? a->row_sum[layout_coefficient(a->layout, line, row)] : NAN;
}

PORTABLE bool is_unknown(const multigrid_level *level, int line, int row) {
    row_range nodes = level->layout.line[line].nodes;
    return row >= nodes.first && row < nodes.last &&
           level->a.inverse_l1[layout_coefficient(&level->layout, line, row)] > 0;
}

/* The four stages follow, each for row j of a line. The first is for the fine lines that pass this.
 */
PORTABLE bool needs_shares(const multigrid_level *level, int i) {
    const int west = level->lines.coarse[i];
    return !coarsening_keeps(&level->lines, i) &&
           !(level->half.line[west].repeats && level->half.line[west + 1].repeats);
}

PORTABLE void interpolate_across_line(const multigrid_level *level, const stencil *a, int i,
                                      int j) {
    const int west = level->lines.coarse[i];
    const stencil_row s = stencil_row_at(a, i, j);
    const bool has_west = is_unknown(level, i - 1, j), has_east = is_unknown(level, i + 1, j);
    const shares w =
        shares_of(&s, row_sum_or_nan(a, i - 1, j, has_west), row_sum_or_nan(a, i + 1, j, has_east));
    if (has_west && !level->half.line[west].repeats)
        level->lines.forward[layout_coefficient(&level->half, west, j)] = w.behind;
    if (has_east && !level->half.line[west + 1].repeats)
        level->lines.backward[layout_coefficient(&level->half, west + 1, j)] = w.ahead;
}

PORTABLE dropped_node dropped_line(const multigrid_level *level, const stencil *a, int line, int j,
                                   int step) {
    const coarsening *c = &level->lines;
    const float *near =
        (step > 0 ? c->forward : c->backward) + layout_coefficient(&level->half, line, j);
    const float *far =
        (step > 0 ? c->backward : c->forward) + layout_coefficient(&level->half, line + step, j);
    return (dropped_node){stencil_row_at(a, c->kept[line] + step, j),
                          {near[-1], near[0], near[1]},
                          {far[-1], far[0], far[1]}};
}

PORTABLE void thin_lines(const multigrid_level *level, const stencil *a, int line, int j,
                         const stencil *half) {
    const int i = level->lines.kept[line];
    stencil_row kept = stencil_row_at(a, i, j), coarse = kept;
    if (is_dropped(&level->lines, i - 1, a->layout->lines)) {
        const dropped_node d = dropped_line(level, a, line, j, -1);
        fold_in(&kept, 0, &d, &coarse);
    }
    if (is_dropped(&level->lines, i + 1, a->layout->lines)) {
        const dropped_node d = dropped_line(level, a, line, j, 1);
        fold_in(&kept, 2, &d, &coarse);
    }
    const size_t p = layout_coefficient(half->layout, line, j);
    half->row_sum[p] = coarse.row_sum;
    half->north[p] = coarse.c[1][2];
    half->south_east[p] = coarse.c[2][0];
    half->east[p] = coarse.c[2][1];
    half->north_east[p] = coarse.c[2][2];
}

PORTABLE void interpolate_across_row(const multigrid_level *level, const stencil *half, int line,
                                     int j) {
    if (coarsening_keeps(&level->rows, j))
        return;
    const int i = level->lines.kept[line];
    const stencil_row s = turned(stencil_row_at(half, line, j));
    const bool has_south = is_unknown(level, i, j - 1), has_north = is_unknown(level, i, j + 1);
    const shares w = shares_of(&s, row_sum_or_nan(half, line, j - 1, has_south),
                               row_sum_or_nan(half, line, j + 1, has_north));
    const size_t south = layout_coefficient(&level[1].layout, line, level->rows.coarse[j]);
    if (has_south)
        level->rows.forward[south] = w.behind;
    if (has_north)
        level->rows.backward[south + 1] = w.ahead;
}

PORTABLE dropped_node dropped_row(const multigrid_level *level, const stencil *half, int line,
                                  int row, int step) {
    const coarsening *c = &level->rows;
    const float *near = step > 0 ? c->forward : c->backward;
    const float *far = (step > 0 ? c->backward : c->forward) + step;
    const grid_layout *next = &level[1].layout;
    size_t w = layout_coefficient(next, line - 1, row), p = layout_coefficient(next, line, row),
           e = layout_coefficient(next, line + 1, row);
    return (dropped_node){turned(stencil_row_at(half, line, c->kept[row] + step)),
                          {near[w], near[p], near[e]},
                          {far[w], far[p], far[e]}};
}

PORTABLE void thin_rows(const multigrid_level *level, const stencil *half, int line, int row,
                        const stencil *next) {
    const int j = level->rows.kept[row];
    stencil_row kept = turned(stencil_row_at(half, line, j)), coarse = kept;
    if (is_dropped(&level->rows, j - 1, half->layout->rows)) {
        const dropped_node d = dropped_row(level, half, line, row, -1);
        fold_in(&kept, 0, &d, &coarse);
    }
    if (is_dropped(&level->rows, j + 1, half->layout->rows)) {
        const dropped_node d = dropped_row(level, half, line, row, 1);
        fold_in(&kept, 2, &d, &coarse);
    }
    const size_t p = layout_coefficient(next->layout, line, row);
    next->row_sum[p] = coarse.row_sum;
    next->east[p] = coarse.c[1][2];
    next->north[p] = coarse.c[2][1];
    next->north_east[p] = coarse.c[2][2];
    next->south_east[p] = coarse.c[0][2];
}
