#include "host/output/field.h"

#include "host/mesh/lattice.h"
#include "kernels/memory.h"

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

/* Starts an array of that many bytes, and returns the zeroed room for it. */
static void *add_room(byte_list *packed, size_t bytes) {
    const size_t padded = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!bytes_append(packed, &(uint64_t){bytes}, sizeof(uint64_t)) ||
        !LIST_RESERVE(packed, packed->count + padded + 1))
        return NULL;
    void *room = memset(packed->item + packed->count, 0, padded);
    packed->count += padded;
    return room;
}

static bool add_array(byte_list *packed, const void *items, size_t count, size_t size) {
    void *room = add_room(packed, count * size);
    return room && (count == 0 || memcpy(room, items, count * size));
}

static bool add_axis(byte_list *packed, const axis *a) {
    return add_array(packed, a->edge, (size_t)a->intervals + 1, sizeof(double)) &&
           add_array(packed, a->node, (size_t)a->intervals + 1, sizeof(int));
}

static bool add_cells(byte_list *packed, const cell_mesh *mesh) {
    int *number = array_unset(mesh->points.count, sizeof(int));
    point *points = number ? add_room(packed, mesh->points.count * sizeof(point)) : NULL;
    for (int k = 0; points && k < (int)mesh->points.count; k++) {
        const int dof = mesh->dof_of_node ? mesh->dof_of_node[k] : k;
        points[k] = mesh->points.item[dof];
        number[dof] = k;
    }
    cell *cells = points ? add_room(packed, mesh->cells.count * sizeof(cell)) : NULL;
    for (size_t k = 0; cells && k < mesh->cells.count; k++) {
        cells[k] = mesh->cells.item[k];
        for (int i = 0; i < 4 && cells[k].corner[i] != NO_DOF; i++)
            cells[k].corner[i] = number[cells[k].corner[i]];
    }
    array_free(number);
    return cells != NULL;
}

static bool add_names(byte_list *packed, const domain *d) {
    size_t bytes = 0;
    for (size_t k = 0; k < d->lumped_nodes.count; k++)
        bytes += strlen(d->lumped_nodes.item[k].name) + 1;
    char *room = add_room(packed, bytes);
    for (size_t k = 0; room && k < d->lumped_nodes.count; k++)
        room = stpcpy(room, d->lumped_nodes.item[k].name) + 1;
    return room != NULL;
}

static bool add_shape(byte_list *packed, const domain *d) {
    const tensor_grid *b = &d->grid;
    const lattice *l = &d->lattice;
    if (d->shape == SHAPE_GRID)
        return add_axis(packed, &b->x) && add_axis(packed, &b->y) &&
               add_array(packed, b->patch, (size_t)b->x.intervals * (size_t)b->y.intervals,
                         sizeof(int));
    if (d->shape == SHAPE_CELLS)
        return add_cells(packed, &d->mesh);
    if (d->shape == SHAPE_LATTICE)
        return add_array(packed, l->size, 3, sizeof(int)) &&
               add_array(packed, (double[]){l->origin[0], l->origin[1], l->origin[2], l->spacing},
                         4, sizeof(double)) &&
               add_array(packed, l->is_node, dof_count(d), 1);
    return d->shape == SHAPE_ROWS || add_names(packed, d);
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
    return bytes_append(packed, &head, sizeof head) && add_shape(packed, d) &&
           add_frames(packed, r) &&
           add_array(packed, a->start, a->start ? rows + 1 : 0, sizeof(int)) &&
           add_array(packed, a->column, entries, sizeof(int)) &&
           add_array(packed, a->value, entries, sizeof(double)) &&
           add_array(packed, r->rhs, rows, sizeof(double));
}

typedef struct {
    char *at;
    size_t left;
    size_t count; /* of the latest array */
    bool damaged;
} unpacker;

#define ANY_COUNT SIZE_MAX

static void *take(unpacker *u, size_t count, size_t size) {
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

static void take_axis(unpacker *u, axis *a) {
    a->edge = take(u, ANY_COUNT, sizeof(double));
    a->intervals = (int)u->count - 1;
    a->node = take(u, u->count, sizeof(int));
}

static void take_lattice(unpacker *u, lattice *l) {
    const int *size = take(u, 3, sizeof(int));
    const double *position = take(u, 4, sizeof(double));
    if (!size || !position)
        return;
    *l = (lattice){
        {size[0], size[1], size[2]}, {position[0], position[1], position[2]}, position[3]};
    l->is_node = take(
        u, (size_t)size[0] * (size_t)size[1] * (size_t)size[2] + 2 * (size_t)LATTICE_MARGIN, 1);
}

static void take_shape(unpacker *u, saved_field *s) {
    if (s->shape == SHAPE_GRID) {
        take_axis(u, &s->grid.x);
        take_axis(u, &s->grid.y);
        s->grid.patch =
            take(u, (size_t)s->grid.x.intervals * (size_t)s->grid.y.intervals, sizeof(int));
    } else if (s->shape == SHAPE_CELLS) {
        s->points = take(u, s->nodes, sizeof(point));
        s->cells = take(u, s->cell_count, sizeof(cell));
    } else if (s->shape == SHAPE_LATTICE) {
        take_lattice(u, &s->lattice);
    } else if (s->shape == SHAPE_NAMES) {
        s->names = take(u, ANY_COUNT, 1);
    }
}

bool field_open(const byte_list *packed, saved_field *saved, fault *f) {
    heading head = {0};
    if (packed->count >= sizeof head)
        memcpy(&head, packed->item, sizeof head);
    if (memcmp(head.magic, magic, sizeof magic) != 0 || head.version != FORMAT_VERSION ||
        head.kind > SHAPE_ROWS)
        return FAIL(f, FAULT_SYSTEM, "The stored field is damaged, or comes from a newer release.");
    unpacker u = {packed->item + sizeof head, packed->count - sizeof head};
    *saved = (saved_field){(shape_kind)head.kind, head.axisymmetric, head.nodes, head.cells};
    saved->grid.transposed = head.transposed;
    take_shape(&u, saved);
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
