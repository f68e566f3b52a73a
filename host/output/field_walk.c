/* Going through a saved field's points and cells. */
#include "host/mesh/lattice.h"
#include "host/output/field.h"
#include "kernels/memory.h"

void for_each_saved_point(const saved_field *saved, void (*visit)(void *, const double[3]),
                          void *context) {
    const tensor_grid *b = &saved->grid;
    const lattice *l = &saved->lattice;
    for (int line = 0; saved->shape == SHAPE_GRID && line <= axis_cells(&b->x); line++) {
        const double x = axis_coordinate(&b->x, line);
        for (node_run run = {0}; grid_next_run(b, line, &run);)
            for (int row = run.rows.first; row < run.rows.last; row++) {
                const point at = grid_swap_axes(b, (point){x, axis_coordinate(&b->y, row)});
                visit(context, (double[]){at.x, at.y, 0});
            }
    }
    for (size_t k = 0; saved->shape == SHAPE_CELLS && k < saved->nodes; k++)
        visit(context, (double[]){saved->points[k].x, saved->points[k].y, 0});
    for (int k = 0; k < l->size[2]; k++)
        for (int j = 0; j < l->size[1]; j++)
            for (int i = 0; i < l->size[0]; i++)
                if (lattice_has(l, i, j, k))
                    visit(context, (double[]){lattice_column(l, i, j).x, lattice_column(l, i, j).y,
                                              l->origin[2] + l->spacing * k});
}

bool for_each_saved_cell(const saved_field *saved, void (*visit)(void *, const cell *),
                         void *context) {
    for (size_t k = 0; saved->shape == SHAPE_CELLS && k < saved->cell_count; k++)
        visit(context, &saved->cells[k]);
    if (saved->shape != SHAPE_GRID)
        return true;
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
