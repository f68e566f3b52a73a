/* A body's linear system A T = b, by Galerkin's method on bilinear rectangles.
 *
 * Nodes of fixed temperature are taken out, which keeps A symmetric. Their rows are put by, since
 * what such a row fails to balance is the heat that enters there. */
#pragma once

#include "host/assembly/line_element.h"
#include "host/support/list.h"
#include "kernels/stencil.h"

typedef struct {
    int segment;
    int line, row, di, dj; /* from node (line, row) to (line + di, row + dj) */
    line_element element;
} boundary_edge;

typedef struct {
    int segment, line, row;
    double temperature, load;
    star row_of_a;
} fixed_node;

typedef struct {
    grid_layout layout;
    stencil a;
    double *b;
    LIST(boundary_edge) edges;
    LIST(fixed_node) fixed;
} grid_system;

/* False when memory is short. Free the system whatever the outcome, and do not move it. */
bool system_assemble(const body *b, int threads, grid_system *s);
void system_free(grid_system *s);

/* A field shows the fixed temperatures; in a vector of unknowns their slots are empty. */
void set_fixed_nodes(const grid_system *s, bool shown, double *temperature);

/* The steps of system_assemble. */
bool assemble_conduction(const body *b, int threads, grid_system *s);
bool assemble_boundaries(const body *b, grid_system *s);

/* What the document left out adds nothing. */
static inline double or_zero(double quantity) {
    return isnan(quantity) ? 0 : quantity;
}
