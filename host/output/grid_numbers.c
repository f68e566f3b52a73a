#include "host/output/grid_numbers.h"

#include "kernels/memory.h"

bool grid_numbers_init(grid_numbers *n, const tensor_grid *grid) {
    const size_t lines = (size_t)axis_cells(&grid->x) + 1,
                 count = lines * ((size_t)axis_cells(&grid->z) + 1);
    *n = (grid_numbers){.grid = grid, .first = array_new(count + 1, sizeof(int))};
    for (int k = 0; k < 4; k++)
        n->cursor[k].line = -1;
    for (size_t k = 0; n->first && k < count; k++) {
        n->first[k + 1] = n->first[k];
        for (node_run run = {0}; grid_next_run(grid, (int)(k % lines), (int)(k / lines), &run);)
            n->first[k + 1] += run.rows.last - run.rows.first;
    }
    return n->first != NULL;
}

static int number_of(const grid_numbers *n, struct line_cursor *c, int line, int plane, int row) {
    if (c->line != line || c->plane != plane || row < c->run.rows.first)
        *c = (struct line_cursor){
            .line = line,
            .plane = plane,
            .first =
                n->first[(size_t)plane * ((size_t)axis_cells(&n->grid->x) + 1) + (size_t)line]};
    for (bool more = true; more && row >= c->run.rows.last;) {
        c->first += c->run.rows.last - c->run.rows.first;
        more = grid_next_run(n->grid, line, plane, &c->run);
    }
    return c->first + row - c->run.rows.first;
}

void number_corners_of(grid_numbers *n, grid_index lowest, int *nodes) {
    const int corners = 1 << n->grid->dimension;
    int on_line[4] = {0};
    for (int k = 0; k < corners / 2; k++)
        on_line[k] = number_of(n, &n->cursor[k], lowest.at[ALONG_LINES] + k % 2,
                               lowest.at[ALONG_PLANES] + k / 2, lowest.at[ALONG_ROWS]);
    for (int i = 0; i < corners; i++) {
        const int step[] = {(i + 1) / 2 % 2, i / 2 % 2, i / 4}, row_axis = n->grid->row_axis;
        nodes[i] = on_line[step[swapped_axis(row_axis, ALONG_LINES)] +
                           2 * step[swapped_axis(row_axis, ALONG_PLANES)]] +
                   step[row_axis];
    }
}
