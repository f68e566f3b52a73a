#include "host/fem/element.h"

#include <string.h>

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
        b->identity[i][i] = 1;
    }
}

void tabulate_basis(const reference_element *element, bool control_volumes, element_basis *b) {
    b->dimension = element->dimension;
    b->nodes = element->nodes;
    b->points = element->rule->points;
    b->affine = element->affine;
    for (int q = 0; q < b->points; q++) {
        b->weight[q] = element->rule->weight[q];
        element->functions(element->rule->at[q], b->shape[q], b->gradient[q]);
        element->functions(element->rule->at[q], b->map_shape[q], b->map_gradient[q]);
    }
    b->is_gauss_rectangle = element == &element_quadrilateral && !control_volumes;
    lump_by_rows(b);
    if (control_volumes && element->to_control_volumes)
        element->to_control_volumes(b);
}
