/* The field of a tensor grid. */
#include "host/output/field.h"
#include "host/output/grid_numbers.h"
#include "kernels/memory.h"

static bool add_axis(byte_list *packed, const axis *a) {
    return add_array(packed, a->edge, (size_t)a->intervals + 1, sizeof(double)) &&
           add_array(packed, a->node, (size_t)a->intervals + 1, sizeof(int));
}

static bool pack(byte_list *packed, const domain *d) {
    return add_axis(packed, &d->grid.x) && add_axis(packed, &d->grid.y) &&
           add_axis(packed, &d->grid.z) &&
           add_array(packed, d->grid.patch, patch_count(&d->grid), sizeof(int));
}

static void take_axis(unpacker *u, axis *a) {
    a->edge = take(u, ANY_COUNT, sizeof(double));
    a->intervals = (int)u->count - 1;
    a->node = take(u, u->count, sizeof(int));
}

static void unpack(unpacker *u, saved_field *saved) {
    take_axis(u, &saved->grid.x);
    take_axis(u, &saved->grid.y);
    take_axis(u, &saved->grid.z);
    saved->grid.dimension = saved->dimension;
    saved->grid.patch = take(u, patch_count(&saved->grid), sizeof(int));
}

static void for_each_point(const saved_field *saved, point_visitor *visit, void *context) {
    const tensor_grid *b = &saved->grid;
    for (int plane = 0; plane <= axis_cells(&b->z); plane++)
        for (int line = 0; line <= axis_cells(&b->x); line++)
            for (node_run run = {0}; grid_next_run(b, line, plane, &run);)
                for (int row = run.rows.first; row < run.rows.last; row++)
                    visit(context, grid_node(b, (grid_index){{line, row, plane}}));
}

static void visit_line(grid_numbers *numbers, int line, int plane, cell_visitor *visit,
                       void *context) {
    const tensor_grid *b = numbers->grid;
    grid_index patch = {
        {axis_interval(&b->x, line), 0, b->dimension == 3 ? axis_interval(&b->z, plane) : 0}};
    for (int k = 0; k < b->y.intervals; patch.at[ALONG_ROWS] = ++k) {
        const int tag = patch_material(b, patch);
        for (int row = b->y.node[k]; tag != NO_MATERIAL && row < b->y.node[k + 1]; row++) {
            int nodes[MAX_CORNERS];
            number_corners_of(numbers, (grid_index){{line, row, plane}}, nodes);
            visit(context, b->dimension == 3 ? HEXAHEDRON_8 : QUADRILATERAL_4, tag, nodes);
        }
    }
}

static bool for_each_cell(const saved_field *saved, cell_visitor *visit, void *context) {
    const tensor_grid *b = &saved->grid;
    grid_numbers numbers;
    if (!grid_numbers_init(&numbers, b))
        return false;
    for (int plane = 0; plane < (b->dimension == 3 ? axis_cells(&b->z) : 1); plane++)
        for (int line = 0; line < axis_cells(&b->x); line++)
            visit_line(&numbers, line, plane, visit, context);
    array_free(numbers.first);
    return true;
}

const shape_type shape_grid = {pack, unpack, for_each_point, for_each_cell};
