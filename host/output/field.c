#include "host/output/field.h"

#include "host/output/flux.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the format is little-endian");
_Static_assert(sizeof(cell) == 16 && sizeof(point) == 24 && sizeof(field_heading) == 64,
               "the format has these sizes");

static const char magic[8] = "krytherm";

extern const shape_type shape_grid, shape_cells, shape_names, shape_lattice, shape_rows;

/* By the number that is stored. */
static const shape_type *const shapes[] = {&shape_grid, &shape_cells, &shape_names, &shape_lattice,
                                           &shape_rows};

const shape_type *shape_of_field(const saved_field *saved) {
    return shapes[saved->shape];
}

temperature_range range_of_values(const double *values, size_t count) {
    temperature_range range = {INFINITY, -INFINITY};
    for (size_t k = 0; k < count; k++) {
        range.min = values[k] < range.min ? values[k] : range.min;
        range.max = values[k] > range.max ? values[k] : range.max;
    }
    return range;
}

static bool add_system(byte_list *packed, const result *r) {
    const csr *a = &r->matrix;
    const size_t rows = (size_t)a->rows, entries = a->start ? (size_t)a->start[rows] : 0;
    return add_array(packed, a->start, a->start ? rows + 1 : 0, sizeof(int)) &&
           add_array(packed, a->column, entries, sizeof(int)) &&
           add_array(packed, a->value, entries, sizeof(double)) &&
           add_array(packed, r->rhs, rows, sizeof(double));
}

bool field_pack(const result *r, byte_list *packed) {
    const domain *d = r->domain;
    const number_list *times = &r->history.snapshots, *earlier = &r->history.frames;
    const size_t count = earlier->count + (size_t)d->nodes;
    field_heading head = {.version = FIELD_FORMAT,
                          .shape = (uint16_t)d->shape,
                          .axisymmetric = d->axisymmetric,
                          .row_axis = (uint8_t)d->grid.row_axis,
                          .nodes = (uint64_t)d->nodes,
                          .cells = (uint64_t)d->elements,
                          .dimension = (uint32_t)d->dimension,
                          .flux_in_csv = d->dimension == 3 || d->problem->wants_heat_flux};
    memcpy(head.magic, magic, sizeof magic);
    const bool ok = bytes_append(packed, &head, sizeof head) &&
                    (!shapes[d->shape]->pack || shapes[d->shape]->pack(packed, d)) &&
                    pack_conductivities(packed, d) &&
                    add_array(packed, times->item, times->count, sizeof(double)) &&
                    add_system(packed, r);
    double *values = ok ? add_room(packed, count * sizeof(double)) : NULL;
    if (!values)
        return false;
    if (earlier->count > 0)
        memcpy(values, earlier->item, earlier->count * sizeof(double));
    gather_nodes(d, r->temperature, values + earlier->count);
    head.frames_at = (uint64_t)((char *)values - packed->item);
    head.range = range_of_values(values, count);
    memcpy(packed->item, &head, sizeof head);
    return true;
}

static bool read_memory(const void *context, size_t first, size_t length, byte_list *into,
                        fault *f) {
    const byte_list *packed = context;
    const size_t left = first < packed->count ? packed->count - first : 0;
    into->count = 0;
    return left == 0 || bytes_append(into, packed->item + first, length < left ? length : left) ||
           OUT_OF_MEMORY(f);
}

field_source field_in_memory(const byte_list *packed) {
    return (field_source){read_memory, packed};
}

static bool refuse_damaged(fault *f) {
    return FAIL(f, FAULT_SYSTEM, "The stored field is damaged, or comes from a newer release.");
}

static bool read_head(saved_field *saved, size_t length, field_heading *head, fault *f) {
    *head = (field_heading){0};
    if (!saved->source.read(saved->source.context, 0, length, &saved->head, f))
        return false;
    if (saved->head.count >= sizeof *head)
        memcpy(head, saved->head.item, sizeof *head);
    return true;
}

static bool upgrade(saved_field *saved, field_heading *head, fault *f) {
    bool damaged = false;
    if (!read_head(saved, SIZE_MAX, head, f))
        return false;
    if (!upgrade_format_1(&saved->head, &saved->upgraded, &damaged))
        return damaged ? refuse_damaged(f) : OUT_OF_MEMORY(f);
    saved->source = field_in_memory(&saved->upgraded);
    return read_head(saved, sizeof *head, head, f);
}

static bool unpack(const field_heading *head, saved_field *saved) {
    unpacker u = {.at = saved->head.item + sizeof *head, .left = saved->head.count - sizeof *head};
    saved->shape = (shape_kind)head->shape;
    saved->dimension = (int)head->dimension;
    saved->axisymmetric = head->axisymmetric;
    saved->flux_in_csv = head->flux_in_csv;
    saved->grid.row_axis = head->row_axis;
    saved->nodes = head->nodes;
    saved->cell_count = head->cells;
    saved->range = head->range;
    saved->frames_at = head->frames_at;
    if (shapes[head->shape]->unpack)
        shapes[head->shape]->unpack(&u, saved);
    saved->materials = take(&u, ANY_COUNT, 1);
    u.damaged |= saved->materials && saved->materials[u.count - 1] != '\0';
    saved->times = take(&u, ANY_COUNT, sizeof(double));
    saved->frames = u.count > 0 ? u.count : 1;
    csr *a = &saved->matrix;
    a->start = take(&u, ANY_COUNT, sizeof(int));
    a->rows = a->start ? (int)u.count - 1 : 0;
    a->column = take(&u, a->start ? (size_t)a->start[a->rows] : 0, sizeof(int));
    a->value = take(&u, u.count, sizeof(double));
    saved->rhs = take(&u, (size_t)a->rows, sizeof(double));
    return !u.damaged;
}

bool field_open(field_source source, saved_field *saved, fault *f) {
    field_heading head;
    *saved = (saved_field){.source = source};
    if (!read_head(saved, sizeof head, &head, f))
        return false;
    if (saved->head.count == 0)
        return true;
    if (memcmp(head.magic, magic, sizeof magic) != 0 ||
        head.shape >= sizeof shapes / sizeof shapes[0])
        return refuse_damaged(f);
    if (head.version == 1 && !upgrade(saved, &head, f))
        return false;
    if (head.version != FIELD_FORMAT || head.row_axis > 2 || head.dimension > 3)
        return refuse_damaged(f);
    return read_head(saved, head.frames_at, &head, f) &&
           ((head.version == FIELD_FORMAT && unpack(&head, saved)) || refuse_damaged(f));
}

bool field_read_frame(saved_field *saved, size_t frame, fault *f) {
    const size_t bytes = saved->nodes * sizeof(double);
    if (!saved->source.read(saved->source.context, saved->frames_at + frame * bytes, bytes,
                            &saved->frame, f))
        return false;
    if (frame >= saved->frames || saved->frame.count != bytes)
        return refuse_damaged(f);
    saved->values = (const void *)saved->frame.item;
    saved->time = saved->times ? saved->times[frame] : 0;
    return true;
}

void field_close(saved_field *saved) {
    free(saved->head.item);
    free(saved->frame.item);
    free(saved->upgraded.item);
    *saved = (saved_field){0};
}
