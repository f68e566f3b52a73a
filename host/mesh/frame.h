/* Where the plane of a flat body lies in the space of its file. */
#pragma once

#include "host/problem/property.h"
#include "host/support/point.h"

/* Zeroed, it is the x-y plane. */
typedef struct {
    bool is_turned;
    point origin, axis[3]; /* the last is the normal */
} plane_frame;

static inline point in_frame(const plane_frame *frame, point at) {
    at = difference(at, frame->origin);
    return (point){dot_product(at, frame->axis[0]), dot_product(at, frame->axis[1]),
                   dot_product(at, frame->axis[2])};
}

static inline point out_of_frame(const plane_frame *frame, point at) {
    return add_scaled(add_scaled(frame->origin, at.x, frame->axis[0]), at.y, frame->axis[1]);
}

/* In the x-y and the x-z planes, y and z are two names for the second coordinate. */
static inline bool has_own_coordinates(const plane_frame *frame) {
    return frame->is_turned && frame->axis[2].y != 1;
}

/* As formulas see a point of a body. */
static inline place place_in(const plane_frame *frame, int dimension, point at) {
    at = has_own_coordinates(frame) ? out_of_frame(frame, at)
         : dimension == 3           ? at
                                    : (point){at.x, at.y, at.y};
    return (place){.x = at.x, .y = at.y, .z = at.z};
}
