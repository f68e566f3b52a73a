/* Between a reference cell and one real element, at any point. */
#pragma once

#include "host/fem/element.h"

typedef struct {
    element_type type;
    point node[MAX_NODES_PER_ELEMENT];
} placed_element;

typedef struct {
    point at;
    point dual[MAX_DIMENSION]; /* the gradient of each reference coordinate, times `determinant` */
    /* The volume, area or length for a unit of the reference cell. A volume has a sign. */
    double determinant;
    point normal; /* of a surface, or of a line in the plane; as long as `determinant` */
} mapped_point;

/* At the point where the shape functions have these values. */
mapped_point map_point(const placed_element *e, const shape_values *shape);

/* By Newton's method: the reference coordinates of a point, or of the nearest one on a face. The
 * shape functions there go to `shape`. False when it is too far outside for them to be found. */
bool locate_point(const placed_element *e, point at, point *xi, shape_values *shape);

/* It holds all of the element, however that is curved. */
bounding_box element_bounds(const placed_element *e);
