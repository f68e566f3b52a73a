/* Whether a cell has a shape that can be integrated. */
#pragma once

#include "host/fem/mapping.h"

typedef struct {
    const char *flaw; /* NULL for a sound cell, or what is wrong, as "degenerate: it has no area" */
    bool is_mirrored; /* it is sound, but clockwise or inside out */
    bool is_sliver;   /* a tetrahedron that is all but flat, and so is neither way round */
} cell_verdict;

/* The shape functions of each type at its quadrature points, found when they are first needed.
 * Zero-initialise one. */
typedef struct {
    shape_values *at[ELEMENT_TYPES];
    int points[ELEMENT_TYPES];
} cell_checker;

/* False when memory is short. */
bool check_cell(cell_checker *checker, const placed_element *e, cell_verdict *verdict);
void cell_checker_free(cell_checker *checker);

/* The determinant of a tetrahedron, which is six times its volume. */
static inline double tetrahedron_size(const point x[4]) {
    return dot_product(cross_product(difference(x[1], x[0]), difference(x[2], x[0])),
                       difference(x[3], x[0]));
}

/* Meshers leave slivers: tetrahedra whose corners are far apart and yet lie in one plane. Below
 * this determinant a cell is one, and is taken to have it. It then holds its four temperatures to a
 * plane within a millionth, without a stiffness that would drown the rest in rounding. */
double sliver_size(const point corner[4]);
