/* The place of a grid's node among all its nodes, as a field lists them. */
#pragma once

#include "host/mesh/tensor_grid.h"

typedef struct {
    const tensor_grid *grid;
    int *first; /* of each line */
    /* One for each of the four lines round a cell. It goes up its line as the rows do. */
    struct line_cursor {
        int line, plane, first;
        node_run run;
    } cursor[4];
} grid_numbers;

/* False when memory is short. Free `first` with array_free. */
bool grid_numbers_init(grid_numbers *n, const tensor_grid *grid);

/* The nodes of a cell of the body, in the order of its element, along the problem's axes. */
void number_corners_of(grid_numbers *n, grid_index lowest, int *nodes);
