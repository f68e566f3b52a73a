/* The field of a mesh of cells. */
#include "host/output/field.h"
#include "kernels/memory.h"

static bool pack(byte_list *packed, const domain *d) {
    const cell_mesh *mesh = &d->mesh;
    const cell_list *list = &mesh->cells;
    int *number = array_unset(mesh->points.count, sizeof(int));
    point *points = number ? add_room(packed, mesh->points.count * sizeof(point)) : NULL;
    for (int k = 0; points && k < (int)mesh->points.count; k++) {
        const int dof = mesh->dof_of_node ? mesh->dof_of_node[k] : k;
        points[k] = mesh->points.item[dof];
        number[dof] = k;
    }
    int *nodes = points && add_array(packed, list->cells.item, list->cells.count, sizeof(cell))
                     ? add_room(packed, list->nodes.count * sizeof(int))
                     : NULL;
    for (size_t k = 0; nodes && k < list->cells.count; k++)
        for (int i = 0; i < nodes_in(list, k); i++)
            nodes[list->cells.item[k].first + (size_t)i] = number[nodes_of(list, k)[i]];
    array_free(number);
    return nodes != NULL;
}

static bool is_whole(const saved_field *saved, size_t k) {
    const cell *c = &saved->cells.cells.item[k];
    bool ok = c->type >= 0 && c->type < ELEMENT_TYPES && c->tag >= 0 &&
              c->first < saved->cells.nodes.count &&
              (size_t)elements[c->type].nodes <= saved->cells.nodes.count - c->first;
    for (int i = 0; ok && i < elements[c->type].nodes; i++)
        ok = (size_t)nodes_of(&saved->cells, k)[i] < saved->nodes;
    return ok;
}

static void unpack(unpacker *u, saved_field *saved) {
    saved->points = take(u, saved->nodes, sizeof(point));
    saved->cells.cells.item = take(u, saved->cell_count, sizeof(cell));
    saved->cells.cells.count = u->count;
    saved->cells.nodes.item = take(u, ANY_COUNT, sizeof(int));
    saved->cells.nodes.count = u->count;
    for (size_t k = 0; !u->damaged && k < saved->cells.cells.count; k++)
        u->damaged = !is_whole(saved, k);
}

static void for_each_point(const saved_field *saved, point_visitor *visit, void *context) {
    for (size_t k = 0; k < saved->nodes; k++)
        visit(context, saved->points[k]);
}

static bool for_each_cell(const saved_field *saved, cell_visitor *visit, void *context) {
    const cell_list *list = &saved->cells;
    for (size_t k = 0; k < list->cells.count; k++)
        visit(context, type_of(list, k), list->cells.item[k].tag, nodes_of(list, k));
    return true;
}

const shape_type shape_cells = {pack, unpack, for_each_point, for_each_cell};
