/* A field sampled at the centres of pixels, so that a picture costs the same however fine the mesh.
 */
#pragma once

#include "host/output/field.h"

typedef struct {
    point low, high;
} window;

typedef struct {
    window shown;
    int width, height; /* row 0 is the lowest */
    int slice;         /* of a lattice */
    double base;
    float *value;  /* above `base`, and NaN outside the body; may be NULL */
    int *material; /* NO_MATERIAL outside the body; may be NULL */
} raster;

/* The box round a body. */
window field_bounds(const saved_field *saved);

/* `values` is by node, and is not read unless the raster takes values. False when memory is short.
 */
bool paint(const saved_field *saved, const double *values, const raster *r);
