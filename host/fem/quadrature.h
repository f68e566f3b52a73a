/* Quadrature rules on the reference cells. */
#pragma once

#include "host/support/point.h"
#include "kernels/weak_form.h"

typedef struct {
    int points;
    point at[MAX_POINTS];
    double weight[MAX_POINTS];
} quadrature_rule;

/* Each suits elements of an order, 1 or 2: it is exact for the product of two shape functions. */
typedef quadrature_rule rule_maker(int order);
rule_maker point_rule, line_rule, triangle_rule, square_rule, tetrahedron_rule, pyramid_rule,
    wedge_rule, cube_rule;
