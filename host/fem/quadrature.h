/* Quadrature rules on the reference elements. */
#pragma once

#include "kernels/weak_form.h"

typedef struct {
    int points;
    double at[MAX_POINTS][MAX_DIMENSION], weight[MAX_POINTS];
} quadrature_rule;

/* Exact to degree 1; to degree 3 along each axis; and to degree 2. */
extern const quadrature_rule midpoint_rule, gauss_line, gauss_square, triangle_rule;
