/* The field of a tensor grid. */
#include "host/output/field.h"
#include "kernels/memory.h"

static bool add_axis(byte_list *packed, const axis *a) {
    return add_array(packed, a->edge, (size_t)a->intervals + 1, sizeof(double)) &&
           add_array(packed, a->node, (size_t)a->intervals + 1, sizeof(int));
}

static size_t patch_count(const tensor_grid *b) {
    return (size_t)b->x.intervals * (size_t)b->y.intervals;
}

static bool pack(byte_list *packed, const domain *d) {
    return add_axis(packed, &d->grid.x) && add_axis(packed, &d->grid.y) &&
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
    saved->grid.patch = take(u, patch_count(&saved->grid), sizeof(int));
}

static void for_each_point(const saved_field *saved, point_visitor *visit, void *context) {
    for (int line = 0; line <= axis_cells(&saved->grid.x); line++)
        for (node_run run = {0}; grid_next_run(&saved->grid, line, &run);)
            for (int row = run.rows.first; row < run.rows.last; row++) {
                const point at = grid_node(&saved->grid, line, row);
                visit(context, (double[]){at.x, at.y, 0});
            }
}

static bool for_each_cell(const saved_field *saved, cell_visitor *visit, void *context) {
    const tensor_grid *b = &saved->grid;
    const size_t rows = (size_t)axis_cells(&b->y) + 1;
    int *numbers = array_new(rows, 2 * sizeof(int));
    for (int line = 0, next = 0; numbers && line <= axis_cells(&b->x); line++) {
        int *east = numbers + line % 2 * rows, *west = numbers + (line + 1) % 2 * rows;
        for (node_run run = {0}; grid_next_run(b, line, &run);)
            for (int row = run.rows.first; row < run.rows.last; row++) {
                const int index =
                    row > run.rows.first ? grid_cell(b, line - 1, row - 1) : NO_MATERIAL;
                east[row] = next++;
                if (index == NO_MATERIAL)
                    continue;
                const int sides[2] = {east[row - 1], west[row]};
                visit(context, &(cell){{west[row - 1], sides[b->transposed], east[row],
                                        sides[!b->transposed]},
                                       index});
            }
    }
    array_free(numbers);
    return numbers != NULL;
}

const shape_type shape_grid = {"x,y,temperature", 2, pack, unpack, for_each_point, for_each_cell};
