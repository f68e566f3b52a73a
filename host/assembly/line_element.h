/* The two-node element, from which the rectangle's arrays are products. Integrals carry the weight
 * w = 2 pi r on an axisymmetric body and 1 on a planar one; w is linear, so these are exact. */
#pragma once

#include "host/mesh/body.h"

typedef struct {
    double stiffness;     /* the integral of w N0' N0' */
    double m00, m01, m11; /* of w Ni Nj */
} line_element;

static inline double revolution(const body *b, double x) {
    return b->axisymmetric ? 2 * M_PI * x : 1;
}

static inline line_element line_element_of(double length, double w0, double w1) {
    return (line_element){(w0 + w1) / (2 * length), length * (3 * w0 + w1) / 12,
                          length * (w0 + w1) / 12, length * (w0 + 3 * w1) / 12};
}

/* The element along x under the cells of one column. */
static inline line_element column_element(const body *b, int column) {
    double length = axis_spacing(&b->x, axis_interval(&b->x, column));
    double x = axis_coordinate(&b->x, column);
    return line_element_of(length, revolution(b, x), revolution(b, x + length));
}

/* The element along y on one line of the grid. */
static inline line_element row_element(const body *b, int line, int row) {
    double w = revolution(b, axis_coordinate(&b->x, line));
    return line_element_of(axis_spacing(&b->y, axis_interval(&b->y, row)), w, w);
}

static inline double element_measure(line_element e) {
    return e.m00 + 2 * e.m01 + e.m11;
}

/* The integral of w T for T linear from t0 to t1. */
static inline double element_integral(line_element e, double t0, double t1) {
    return (e.m00 + e.m01) * t0 + (e.m01 + e.m11) * t1;
}
