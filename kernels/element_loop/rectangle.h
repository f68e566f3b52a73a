/* The basis of a bilinear rectangle at 2 by 2 Gauss points, by sum factorisation: the same sums as
 * in integrate.h, taken along one axis at a time in a third of the operations.
 *
 * Nodes and points both go anticlockwise from the lowest corner, so each point is beside its node.
 * Along an axis, a shape function is NEAR at the point beside its node and FAR at the other. */
#pragma once

#include "kernels/element_loop/batch.h"

#define NEAR 0.78867513459481288
#define FAR 0.21132486540518712

/* The node, or point, that is `at` along an axis and `across` along the other. */
LANEWISE int corner_of(int axis, int at, int across) {
    const int x = axis ? across : at, y = axis ? at : across;
    return y ? 3 - x : x;
}

/* From a side's two nodes to its two points; or being symmetric, back. */
LANEWISE void blend(lanes first, lanes second, lanes *to_first, lanes *to_second) {
    *to_first = first + FAR * (second - first);
    *to_second = first + NEAR * (second - first);
}

LANEWISE void rectangle_values(const lanes *from, lanes *to) {
    lanes half[4];
    blend(from[0], from[1], &half[0], &half[1]);
    blend(from[3], from[2], &half[3], &half[2]);
    blend(half[0], half[3], &to[0], &to[3]);
    blend(half[1], half[2], &to[1], &to[2]);
}

/* A derivative along an axis is the same at both points on a line along it. */
LANEWISE lanes rectangle_derivative(const element_batch *b, int axis, int q) {
    lanes at[2];
    blend(b->u[corner_of(axis, 1, 0)] - b->u[corner_of(axis, 0, 0)],
          b->u[corner_of(axis, 1, 1)] - b->u[corner_of(axis, 0, 1)], &at[0], &at[1]);
    return at[axis ? corner_line(q) : corner_row(q)] * b->per_size[axis];
}

/* The integrals of w N_0 N_0, w N_0 N_1 and w N_1 N_1 along an axis, from w at its two points. */
LANEWISE void side_mass(lanes first, lanes second, lanes *mass) {
    mass[0] = NEAR * NEAR * first + FAR * FAR * second;
    mass[1] = NEAR * FAR * (first + second);
    mass[2] = FAR * FAR * first + NEAR * NEAR * second;
}

/* In all of these, what is given at the points has their measures in it. */
LANEWISE void rectangle_add_values(element_batch *b, const lanes *value) {
    lanes tested[4];
    rectangle_values(value, tested);
    UNROLLED
    for (int i = 0; i < 4; i++)
        b->residual[i] += tested[i];
}

LANEWISE void rectangle_add_slopes(element_batch *b, const lanes *slope) {
    lanes row_sum[4], low[3], high[3], mass[3][3];
    rectangle_values(slope, row_sum);
    side_mass(slope[0], slope[1], low);
    side_mass(slope[3], slope[2], high);
    UNROLLED
    for (int x = 0; x < 3; x++)
        side_mass(low[x], high[x], mass[x]);
    UNROLLED
    for (int i = 0; i < 4; i++)
        UNROLLED
    for (int j = 0; j <= i; j++)
        b->symmetric[4 * i + j] +=
            j == i ? row_sum[i]
                   : mass[corner_line(i) + corner_line(j)][corner_row(i) + corner_row(j)];
}

LANEWISE lanes sum_along(const lanes *at_points, int axis, int across) {
    return at_points[corner_of(axis, 0, across)] + at_points[corner_of(axis, 1, across)];
}

LANEWISE void rectangle_add_flux(element_batch *b, int axis, const lanes *flux) {
    lanes along_side[2];
    blend(sum_along(flux, axis, 0), sum_along(flux, axis, 1), &along_side[0], &along_side[1]);
    UNROLLED
    for (int side = 0; side < 2; side++) {
        b->residual[corner_of(axis, 0, side)] -= along_side[side] * b->per_size[axis];
        b->residual[corner_of(axis, 1, side)] += along_side[side] * b->per_size[axis];
    }
}

/* Whether nodes i and j are at the same end of an axis, as a sign. */
LANEWISE double same_end(int axis, int i, int j) {
    return (axis ? corner_row(i) == corner_row(j) : corner_line(i) == corner_line(j)) ? 1 : -1;
}

LANEWISE int across_axis(int axis, int i) {
    return axis ? corner_line(i) : corner_row(i);
}

LANEWISE void rectangle_add_conductivity(element_batch *b, int axis, const lanes *k) {
    const lanes scale = b->per_size[axis] * b->per_size[axis];
    lanes mass[3];
    side_mass(scale * sum_along(k, axis, 0), scale * sum_along(k, axis, 1), mass);
    UNROLLED
    for (int i = 1; i < 4; i++)
        UNROLLED
    for (int j = 0; j < i; j++)
        b->symmetric[4 * i + j] +=
            same_end(axis, i, j) * mass[across_axis(axis, i) + across_axis(axis, j)];
}

LANEWISE void rectangle_add_drift(element_batch *b, int axis, const lanes *drift) {
    lanes half[2][2], mass[2][3]; /* the first index is the column's end of the axis */
    UNROLLED
    for (int side = 0; side < 2; side++)
        blend(drift[corner_of(axis, 0, side)] * b->per_size[axis],
              drift[corner_of(axis, 1, side)] * b->per_size[axis], &half[0][side], &half[1][side]);
    UNROLLED
    for (int end = 0; end < 2; end++)
        side_mass(half[end][0], half[end][1], mass[end]);
    UNROLLED
    for (int i = 0; i < 4; i++)
        UNROLLED
    for (int j = 0; j < 4; j++)
        b->rest[4 * i + j] +=
            same_end(axis, i, 2) *
            mass[across_axis(!axis, j)][across_axis(axis, i) + across_axis(axis, j)];
}
