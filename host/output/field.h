/* A result's field, apart from the problem that it came from: packed into bytes, which the job
 * store keeps, and read a frame at a time. docs/service.md gives the format. */
#pragma once

#include "host/output/packing.h"
#include "host/solve/result.h"

enum { FIELD_FORMAT = 2 };

typedef struct {
    char magic[8];
    uint32_t version;
    uint16_t shape;
    uint8_t axisymmetric, row_axis;
    uint64_t nodes, cells;
    uint64_t frames_at; /* where the frames begin. Format 1 ends before this */
    temperature_range range;
    uint32_t dimension, flux_in_csv;
} field_heading;

typedef struct {
    /* Sets `into` to that part of the bytes, or to as much of it as there is. */
    bool (*read)(const void *context, size_t first, size_t length, byte_list *into, fault *f);
    const void *context;
} field_source;

field_source field_in_memory(const byte_list *packed);

typedef struct {
    shape_kind shape;
    int dimension; /* of its cells, or 0 */
    bool axisymmetric, flux_in_csv;
    size_t nodes, cell_count;
    size_t frames;           /* the last is the result's. With none, there is no field */
    const double *times;     /* of the frames; NULL when the field is steady */
    temperature_range range; /* over all of them */
    const char *materials;   /* their conductivities, as JSON; or NULL */

    tensor_grid grid; /* each kind has its own */
    const point *points;
    cell_list cells;
    lattice lattice;
    const char *names; /* each ends with a NUL */

    csr matrix; /* has no rows unless it was asked for */
    const double *rhs;

    const double *values; /* of the frame that was read, at each node */
    double time;

    field_source source;
    size_t frames_at;
    byte_list head, frame, upgraded; /* what the above point into */
} saved_field;

/* False when memory is short. */
bool field_pack(const result *r, byte_list *packed);

/* Reads all but the frames. Close the field whatever the outcome, and do not move it. */
bool field_open(field_source source, saved_field *saved, fault *f);
bool field_read_frame(saved_field *saved, size_t frame, fault *f);
void field_close(saved_field *saved);

/* Packs a whole field of format 1 anew. False when memory is short, or it is `damaged`. */
bool upgrade_format_1(const byte_list *old, byte_list *packed, bool *damaged);

typedef void point_visitor(void *context, point at);
/* The tag is the index of its material. */
typedef void cell_visitor(void *context, element_type type, int tag, const int *nodes);

/* How the nodes of one shape_kind are stored and gone through. Any function may be NULL. */
typedef struct {
    bool (*pack)(byte_list *packed, const domain *d); /* false when memory is short */
    void (*unpack)(unpacker *u, saved_field *saved);
    void (*for_each_point)(const saved_field *saved, point_visitor *visit, void *context);
    /* False when memory is short. */
    bool (*for_each_cell)(const saved_field *saved, cell_visitor *visit, void *context);
} shape_type;

const shape_type *shape_of_field(const saved_field *saved);

temperature_range range_of_values(const double *values, size_t count);
