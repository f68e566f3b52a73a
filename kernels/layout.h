/* Where the nodes of a tensor grid lie in a vector.
 *
 * A grid is a sequence of lines, each holding the rows that the body covers, so an L-shaped body
 * does not pay for its bounding box. Lines are padded until a 9-point stencil can be swept along
 * them in whole SIMD vectors with no test for an edge. A dof that holds no unknown (padding, a
 * hole, a fixed temperature) is zero in every vector and in every coefficient.
 *
 * Within one stretch of equal cells, line after line has the same coefficients. Those are stored
 * once, so they stay in cache, and all that is built from them is built once. */
#pragma once

#include "kernels/portable.h"

#include <stdbool.h>
#include <stddef.h>

enum { LINE_ALIGNMENT = 16 };

typedef struct {
    int first, last; /* rows [first, last) */
} row_range;

typedef struct {
    ptrdiff_t origin; /* row j is in dof origin + j */
    ptrdiff_t shared; /* and its coefficients at shared + j */
    bool repeats;     /* its rows of the matrix are those of the line before */
    row_range nodes;
    row_range swept; /* `nodes` and at least one empty row above, in whole vectors */
} grid_line;

typedef struct {
    int lines, rows;
    size_t dofs, coefficients; /* the lengths of a vector, and of an array of coefficients */
    grid_line *line;           /* line[-1] and line[lines] exist and are empty */
} grid_layout;

/* A layout with every line empty. Set each line's `nodes` and `repeats`, then call layout_place. */
bool layout_init(grid_layout *layout, int lines, int rows);
void layout_place(grid_layout *layout);
bool layout_copy(grid_layout *copy, const grid_layout *layout);
bool layout_copy_unshared(grid_layout *copy, const grid_layout *layout); /* the same dofs */
void layout_free(grid_layout *layout);

row_range layout_swept_rows(row_range nodes);

/* The first line of part `part` when the dofs are shared evenly among `parts`. */
int layout_split(const grid_layout *layout, int part, int parts);

static inline ON_EITHER_SIDE row_range row_hull(row_range a, row_range b) {
    if (a.first == a.last || b.first == b.last)
        return a.first == a.last ? b : a;
    a.first = a.first < b.first ? a.first : b.first;
    a.last = a.last > b.last ? a.last : b.last;
    return a;
}

/* A line stores every row that a sweep along it or along a neighbour reads. */
static inline ON_EITHER_SIDE row_range stored_rows(const grid_line *line) {
    return row_hull(line->swept, row_hull(line[-1].swept, line[1].swept));
}

/* The line that holds the node in a dof. */
static inline ON_EITHER_SIDE int layout_line_of(const grid_layout *layout, size_t dof) {
    int low = 0, high = layout->lines - 1;
    while (low < high) {
        int middle = low + (high - low) / 2;
        const grid_line *line = &layout->line[middle];
        row_range stored = stored_rows(line);
        if (line->origin + stored.last <= (ptrdiff_t)dof)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static inline ON_EITHER_SIDE size_t layout_dof(const grid_layout *layout, int line, int row) {
    return (size_t)(layout->line[line].origin + row);
}

static inline ON_EITHER_SIDE size_t layout_coefficient(const grid_layout *layout, int line,
                                                       int row) {
    return (size_t)(layout->line[line].shared + row);
}

/* Whether every line from `first` to `last` repeats the one before it. */
static inline bool layout_repeats(const grid_layout *layout, int first, int last) {
    bool all = first > 0 && last < layout->lines;
    for (int i = first; all && i <= last; i++)
        all = layout->line[i].repeats;
    return all;
}
