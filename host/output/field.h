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

/* Bytes that are being read. */
typedef struct {
    char *at;
    size_t left;
    size_t count; /* of the latest array */
    bool damaged;
} unpacker;

#define ANY_COUNT SIZE_MAX

typedef void point_visitor(void *context, const double xyz[3]);
typedef void cell_visitor(void *context, const cell *c);

/* How the nodes of one shape_kind are stored and gone through. Any function may be NULL. */
typedef struct {
    const char *csv_heading;
    int coordinates;                                  /* of a node; 0 where nodes have no places */
    bool (*pack)(byte_list *packed, const domain *d); /* false when memory is short */
    void (*unpack)(unpacker *u, saved_field *saved);
    void (*for_each_point)(const saved_field *saved, point_visitor *visit, void *context);
    /* Corners are indices of nodes. False when memory is short. */
    bool (*for_each_cell)(const saved_field *saved, cell_visitor *visit, void *context);
} shape_type;

const shape_type *shape_of_field(const saved_field *saved);

/* For the shapes. The first starts an array of that many bytes, and returns the zeroed room for it.
 */
void *add_room(byte_list *packed, size_t bytes);
bool add_array(byte_list *packed, const void *items, size_t count, size_t size);
void *take(unpacker *u, size_t count, size_t size);
