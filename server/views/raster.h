/* A field sampled at the centres of pixels, so that a picture costs the same however fine the mesh.
 */
#pragma once

#include "host/output/field.h"

typedef struct {
    bounding_box shown;
    int width, height; /* row 0 is the lowest */
    int slice;         /* of a solid or a lattice */
    double base;
    float *value;  /* above `base`, and NaN outside the body; may be NULL */
    int *material; /* NO_MATERIAL outside the body; may be NULL */
} raster;

/* The box round a body. */
bounding_box field_bounds(const saved_field *saved);

/* A body with depth is cut across z. A plane one has no slices, and is at z = 0. */
int slice_count(const saved_field *saved);
double slice_height(const saved_field *saved, int slice);

/* `values` is by node, and is not read unless the raster takes values. False when memory is short.
 */
bool paint(const saved_field *saved, const double *values, const raster *r);

static inline bool has_geometry(const saved_field *saved) {
    return shape_of_field(saved)->for_each_point != NULL;
}
