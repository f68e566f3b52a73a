/* Whether a cell has a shape that can be integrated. */
#pragma once

#include "host/fem/mapping.h"

typedef struct {
    const char *flaw; /* NULL for a sound cell, or what is wrong, as "degenerate: it has no area" */
    bool is_mirrored; /* it is sound, but clockwise or inside out */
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
