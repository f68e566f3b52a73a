/* Points and vectors in space. A plane body has z = 0; in a body of revolution x is the radius. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double x, y, z;
} point;

static inline double coordinate(point p, int axis) {
    return axis == 0 ? p.x : axis == 1 ? p.y : p.z;
}

static inline point point_from(const double xyz[3]) {
    return (point){xyz[0], xyz[1], xyz[2]};
}

/* a + weight b */
static inline point add_scaled(point a, double weight, point b) {
    return (point){a.x + weight * b.x, a.y + weight * b.y, a.z + weight * b.z};
}

static inline point scaled_by(double weight, point a) {
    return (point){weight * a.x, weight * a.y, weight * a.z};
}

static inline point difference(point a, point b) {
    return add_scaled(a, -1, b);
}

static inline double dot_product(point a, point b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline point cross_product(point a, point b) {
    return (point){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double length_of(point a) {
    return sqrt(dot_product(a, a));
}

typedef struct {
    point low, high;
} bounding_box;

#define EMPTY_BOX                                                                                  \
    ((bounding_box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline bounding_box box_with(bounding_box b, point p) {
    return (bounding_box){{p.x < b.low.x ? p.x : b.low.x, p.y < b.low.y ? p.y : b.low.y,
                           p.z < b.low.z ? p.z : b.low.z},
                          {p.x > b.high.x ? p.x : b.high.x, p.y > b.high.y ? p.y : b.high.y,
                           p.z > b.high.z ? p.z : b.high.z}};
}

static inline bounding_box box_round(const point *points, size_t count) {
    bounding_box b = EMPTY_BOX;
    for (size_t k = 0; k < count; k++)
        b = box_with(b, points[k]);
    return b;
}

static inline bounding_box box_widened(bounding_box b, double margin) {
    const point all = {margin, margin, margin};
    return (bounding_box){difference(b.low, all), add_scaled(b.high, 1, all)};
}

static inline point corner_of_box(bounding_box b, int corner) {
    return (point){corner & 1 ? b.high.x : b.low.x, corner & 2 ? b.high.y : b.low.y,
                   corner & 4 ? b.high.z : b.low.z};
}

static inline double longest_side(bounding_box b) {
    const point size = difference(b.high, b.low);
    const double longer = size.x > size.y ? size.x : size.y;
    return longer > size.z ? longer : size.z;
}

static inline bool boxes_meet(bounding_box a, bounding_box b) {
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y &&
           b.low.y <= a.high.y && a.low.z <= b.high.z && b.low.z <= a.high.z;
}
