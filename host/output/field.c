#include "host/output/field.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the format is little-endian");
_Static_assert(sizeof(cell) == 20 && sizeof(point) == 16, "the format has these sizes");

enum { FORMAT_VERSION = 1, ALIGNMENT = 8 };
static const char magic[8] = "krytherm";

typedef struct {
    char magic[8];
    uint32_t version;
    uint16_t kind;
    uint8_t axisymmetric, transposed;
    uint64_t nodes, cells;
} heading;

extern const shape_type shape_grid, shape_cells, shape_names, shape_lattice, shape_rows;

/* By the number that is stored. */
static const shape_type *const shapes[] = {&shape_grid, &shape_cells, &shape_names, &shape_lattice,
                                           &shape_rows};

const shape_type *shape_of_field(const saved_field *saved) {
    return shapes[saved->shape];
}

void *add_room(byte_list *packed, size_t bytes) {
    const size_t padded = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!bytes_append(packed, &(uint64_t){bytes}, sizeof(uint64_t)) ||
        !LIST_RESERVE(packed, packed->count + padded + 1))
        return NULL;
    void *room = memset(packed->item + packed->count, 0, padded);
    packed->count += padded;
    return room;
}

bool add_array(byte_list *packed, const void *items, size_t count, size_t size) {
    void *room = add_room(packed, count * size);
    return room && (count == 0 || memcpy(room, items, count * size));
}

void *take(unpacker *u, size_t count, size_t size) {
    uint64_t bytes = UINT64_MAX;
    if (u->left >= sizeof bytes)
        memcpy(&bytes, u->at, sizeof bytes);
    const size_t whole = sizeof bytes + (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    u->damaged |=
        bytes > u->left || whole > u->left || (count != ANY_COUNT && bytes != count * size);
    u->count = u->damaged ? 0 : bytes / size;
    if (u->damaged)
        return NULL;
    u->at += whole;
    u->left -= whole;
    return bytes > 0 ? u->at - whole + sizeof bytes : NULL;
}

static bool add_frames(byte_list *packed, const result *r) {
    const time_history *h = &r->history;
    if (!add_array(packed, h->snapshots.item, h->snapshots.count, sizeof(double)))
        return false;
    double *values =
        add_room(packed, (h->frames.count + (size_t)r->domain->nodes) * sizeof(double));
    if (values && h->frames.count > 0)
        memcpy(values, h->frames.item, h->frames.count * sizeof(double));
    if (values)
        gather_nodes(r->domain, r->temperature, values + h->frames.count);
    return values != NULL;
}

bool field_pack(const result *r, byte_list *packed) {
    const domain *d = r->domain;
    const csr *a = &r->matrix;
    const size_t rows = (size_t)a->rows, entries = a->start ? (size_t)a->start[rows] : 0;
    heading head = {"",
                    FORMAT_VERSION,
                    (uint16_t)d->shape,
                    d->axisymmetric,
                    d->grid.transposed,
                    (uint64_t)d->nodes,
                    (uint64_t)d->elements};
    memcpy(head.magic, magic, sizeof magic);
    return bytes_append(packed, &head, sizeof head) &&
           (!shapes[d->shape]->pack || shapes[d->shape]->pack(packed, d)) &&
           add_frames(packed, r) &&
           add_array(packed, a->start, a->start ? rows + 1 : 0, sizeof(int)) &&
           add_array(packed, a->column, entries, sizeof(int)) &&
           add_array(packed, a->value, entries, sizeof(double)) &&
           add_array(packed, r->rhs, rows, sizeof(double));
}

bool field_open(const byte_list *packed, saved_field *saved, fault *f) {
    heading head = {0};
    if (packed->count >= sizeof head)
        memcpy(&head, packed->item, sizeof head);
    if (memcmp(head.magic, magic, sizeof magic) != 0 || head.version != FORMAT_VERSION ||
        head.kind >= sizeof shapes / sizeof shapes[0])
        return FAIL(f, FAULT_SYSTEM, "The stored field is damaged, or comes from a newer release.");
    unpacker u = {.at = packed->item + sizeof head, .left = packed->count - sizeof head};
    *saved = (saved_field){.shape = (shape_kind)head.kind,
                           .axisymmetric = head.axisymmetric,
                           .nodes = head.nodes,
                           .cell_count = head.cells};
    saved->grid.transposed = head.transposed;
    if (shapes[head.kind]->unpack)
        shapes[head.kind]->unpack(&u, saved);
    saved->times = take(&u, ANY_COUNT, sizeof(double));
    saved->frames = u.count > 0 ? u.count : 1;
    saved->values = take(&u, saved->frames * saved->nodes, sizeof(double));
    csr *a = &saved->matrix;
    a->start = take(&u, ANY_COUNT, sizeof(int));
    a->rows = a->start ? (int)u.count - 1 : 0;
    a->column = take(&u, a->start ? (size_t)a->start[a->rows] : 0, sizeof(int));
    a->value = take(&u, u.count, sizeof(double));
    saved->rhs = take(&u, (size_t)a->rows, sizeof(double));
    return !u.damaged || FAIL(f, FAULT_SYSTEM, "The stored field is damaged.");
}
