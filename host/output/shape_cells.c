/* The field of a mesh of triangles and quadrilaterals. */
#include "host/output/field.h"
#include "kernels/memory.h"

static bool pack(byte_list *packed, const domain *d) {
    const cell_mesh *mesh = &d->mesh;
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

static void unpack(unpacker *u, saved_field *saved) {
    saved->points = take(u, saved->nodes, sizeof(point));
    saved->cells = take(u, saved->cell_count, sizeof(cell));
}

static void for_each_point(const saved_field *saved, point_visitor *visit, void *context) {
    for (size_t k = 0; k < saved->nodes; k++)
        visit(context, (double[]){saved->points[k].x, saved->points[k].y, 0});
}

static bool for_each_cell(const saved_field *saved, cell_visitor *visit, void *context) {
    for (size_t k = 0; k < saved->cell_count; k++)
        visit(context, &saved->cells[k]);
    return true;
}

const shape_type shape_cells = {"x,y,temperature", 2, pack, unpack, for_each_point, for_each_cell};
