/* Materials and boundary conditions. */
#pragma once

#include "host/problem/schema.h"

typedef struct {
    double x, y; /* r and z when the body is axisymmetric */
} point;

typedef struct {
    const char *name;
    property conductivity[2], density, specific_heat, heat_source;
} material;

typedef struct {
    property coefficient, temperature; /* h, or the emissivity; and the surroundings */
} exchange;

typedef struct {
    property temperature, heat_flux;
    exchange convection, radiation;
} condition;

typedef ITEMS(material) material_list;

typedef struct {
    condition condition;
    const char *name;
    point from, to; /* where it is a segment */
} boundary;
typedef ITEMS(boundary) boundary_list;

typedef struct {
    point from, to;
    double resistance;
} contact;

static inline bool condition_anchors(const condition *c) {
    return is_given(c->temperature) || is_active(c->convection.coefficient) ||
           is_active(c->radiation.coefficient);
}
