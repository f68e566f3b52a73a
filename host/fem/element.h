/* Reference elements, a file for each shape. They span 0 to 1 along each axis. */
#pragma once

#include "host/fem/quadrature.h"

typedef double nodal_values[MAX_NODES_PER_ELEMENT];

typedef struct {
    int dimension, nodes;
    bool affine;
    const quadrature_rule *rule;
    /* The shape functions at a point, and gradient[a][i], their derivatives along each axis. */
    void (*functions)(const double *xi, nodal_values shape, nodal_values *gradient);
    /* Turns its basis into that of control volumes round its nodes; may be NULL. */
    void (*to_control_volumes)(element_basis *b);
} reference_element;

extern const reference_element element_point, element_link, element_line, element_triangle,
    element_quadrilateral;

/* Fills a zeroed basis. */
void tabulate_basis(const reference_element *element, bool control_volumes, element_basis *b);
