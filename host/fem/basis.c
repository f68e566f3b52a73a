#include "host/fem/basis.h"

#include <string.h>

static void tabulate_at(element_type type, point xi, double *shape,
                        double (*gradient)[MAX_NODES_PER_ELEMENT]) {
    shape_values at;
    evaluate_functions(type, xi, &at);
    for (int i = 0; i < elements[type].nodes; i++) {
        shape[i] = at.value[i];
        for (int a = 0; a < MAX_DIMENSION; a++)
            gradient[a][i] = coordinate(at.gradient[i], a);
    }
}

/* Node i's lump is the integral of N_i, and lies at the centroid of that. */
static void lump_by_rows(element_basis *b) {
    memcpy(b->lumping, b->shape, sizeof b->shape);
    for (int i = 0; i < b->nodes; i++) {
        double lump = 0;
        for (int q = 0; q < b->points; q++)
            lump += b->weight[q] * b->shape[q][i];
        for (int q = 0; q < b->points; q++)
            for (int j = 0; j < b->nodes; j++)
                b->lump_place[i][j] += b->weight[q] * b->shape[q][i] * b->shape[q][j] / lump;
    }
}

/* Of second order, the integral of a corner's N_i may be zero or negative. So the element is shared
 * in proportion to the integrals of N_i^2 (Hinton, Rock and Zienkiewicz, 1976). */
static void lump_by_diagonal(element_basis *b) {
    double diagonal[MAX_NODES_PER_ELEMENT] = {0}, trace = 0;
    for (int i = 0; i < b->nodes; i++) {
        for (int q = 0; q < b->points; q++)
            diagonal[i] += b->weight[q] * b->shape[q][i] * b->shape[q][i];
        trace += diagonal[i];
    }
    for (int q = 0; q < b->points; q++)
        for (int i = 0; i < b->nodes; i++)
            b->lumping[q][i] = diagonal[i] / trace;
    memcpy(b->lump_place, b->identity, sizeof b->identity);
}

/* Half way from a point to the centre: the middle of the part of the cell that it stands for. */
static point towards_centre(const reference_cell *cell, point xi) {
    return scaled_by(0.5, add_scaled(xi, 1, centre_of_cell(cell)));
}

/* Each corner has the part of the face beside it. */
static void to_control_volume_face(element_type type, element_basis *b) {
    const reference_cell *cell = elements[type].cell;
    for (int q = 0; q < b->nodes; q++) {
        tabulate_at(type, cell->node[q], b->shape[q], b->gradient[q]);
        tabulate_at(type, towards_centre(cell, cell->node[q]), b->map_shape[q], b->map_gradient[q]);
    }
}

/* The points are the edges. The flux along each crosses the part of the cell beside it, so the
 * weights add up to the cell once for each axis. A corner's lump is a sum over its own edges. In a
 * plane the radius is linear, so a quarter's is the sum of its two halves' less the mean of all. */
static void to_control_volume_cell(element_type type, element_basis *b) {
    const reference_cell *cell = elements[type].cell;
    b->points = cell->edges;
    for (int q = 0; q < cell->edges; q++) {
        const point middle = cell->node[cell->corners + q];
        tabulate_at(type, towards_centre(cell, middle), b->map_shape[q], b->map_gradient[q]);
        tabulate_at(type, middle, b->shape[q], b->gradient[q]);
        b->weight[q] = 2.0 / cell->corners;
        for (int i = 0; i < b->nodes; i++) {
            const bool is_end = b->shape[q][i] > 0;
            b->lumping[q][i] = cell->dimension == 2 ? (is_end - 0.25) / 2 : is_end / 6.0;
            for (int a = 0; a < cell->dimension; a++)
                b->gradient[q][a][i] *= coordinate(middle, a) == 0.5;
        }
    }
    memcpy(b->lump_place, b->identity, sizeof b->identity);
}

void tabulate_basis(element_type type, discretization kind, element_basis *b) {
    const reference_cell *cell = elements[type].cell;
    const quadrature_rule rule = cell->rule(order_of(type));
    b->dimension = cell->dimension;
    b->nodes = elements[type].nodes;
    b->points = rule.points;
    b->affine = b->nodes == b->dimension + 1;
    b->is_gauss_rectangle = type == QUADRILATERAL_4 && kind == FINITE_ELEMENTS;
    for (int q = 0; q < b->points; q++) {
        b->weight[q] = rule.weight[q];
        tabulate_at(type, rule.at[q], b->shape[q], b->gradient[q]);
    }
    memcpy(b->map_shape, b->shape, sizeof b->shape);
    memcpy(b->map_gradient, b->gradient, sizeof b->gradient);
    for (int i = 0; i < b->nodes; i++)
        b->identity[i][i] = 1;
    (order_of(type) == 1 ? lump_by_rows : lump_by_diagonal)(b);
    if (kind == CONTROL_VOLUME_CELLS)
        to_control_volume_cell(type, b);
    if (kind == CONTROL_VOLUME_FACES)
        to_control_volume_face(type, b);
}
