/* A field of any shape that has geometry, as nodes with places and cells on them. */
#pragma once

#include "host/fem/mapping.h"
#include "host/output/field.h"

typedef struct {
    const saved_field *saved;
    size_t nodes;
    const point *points;
    const double *values; /* NULL if the field has none */
    point *own_points;
    double *own_values;
} drawn_body;

/* False when memory is short. Close it whatever the outcome. */
bool body_open(const saved_field *saved, drawn_body *body);
void body_close(drawn_body *body);

/* False when memory is short. */
bool body_for_each_cell(const drawn_body *body, cell_visitor *visit, void *context);
void body_place_cell(const drawn_body *body, element_type type, const int *nodes,
                     placed_element *e);
