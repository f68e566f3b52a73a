/* Triangles and quadrilaterals. */
#pragma once

#include "host/mesh/domain.h"

#include <stdint.h>

static inline int corner_count(const cell *c) {
    return c->corner[3] == NO_DOF ? 3 : 4;
}

/* Twice the area of a triangle, positive when it runs anticlockwise. */
static inline double twice_area(point a, point b, point c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

static inline uint64_t edge_key(int a, int b) {
    return a < b ? (uint64_t)a << 32 | (uint64_t)b : (uint64_t)b << 32 | (uint64_t)a;
}

/* The shape functions of a cell at a point. Returns how far inside it is, as a share of the cell:
 * negative outside. */
double cell_weights(const point *corner, int count, point at, double *weight);

/* Hands over each edge that only one cell has. False when memory is short, or `visit` is false. */
bool for_each_outer_edge(const cell *cells, size_t count,
                         bool (*visit)(void *context, int a, int b), void *context);

/* Halves every edge. False when memory is short. */
bool refine_cells(domain *d);
