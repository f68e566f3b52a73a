/* A result's field, apart from the problem that it came from: packed into bytes, which the job
 * store keeps, and read in place. docs/service.md gives the format. */
#pragma once

#include "host/solve/result.h"

#include <stdint.h>

typedef struct {
    shape_kind shape;
    bool axisymmetric;
    size_t nodes, cell_count, frames;
    const double *times;  /* of the frames; NULL when the field is steady */
    const double *values; /* of each frame, at each node. The last frame is the result's */

    tensor_grid grid; /* each kind has its own */
    const point *points;
    const cell *cells;
    lattice lattice;
    const char *names; /* each ends with a NUL */

    csr matrix; /* has no rows unless it was asked for */
    const double *rhs;
} saved_field;

/* False when memory is short. */
bool field_pack(const result *r, byte_list *packed);

/* The field points into the bytes, and needs no freeing. */
bool field_open(const byte_list *packed, saved_field *saved, fault *f);

static inline const double *field_frame(const saved_field *saved, size_t frame) {
    return saved->values + frame * saved->nodes;
}

/* The nodes of a body, in order. */
void for_each_saved_point(const saved_field *saved,
                          void (*visit)(void *context, const double xyz[3]), void *context);

/* Corners are indices of nodes. False when memory is short. */
bool for_each_saved_cell(const saved_field *saved, void (*visit)(void *context, const cell *c),
                         void *context);
