/* A body on a tensor grid. Each axis is cut into intervals of equal cells, and each patch (an
 * interval of x by an interval of y) is one material or empty. This is small however fine its
 * grid is, so its size can be judged before anything large is allocated.
 *
 * A contact is a gap: an interval of no length, one cell wide, whose patches are empty but may be
 * joints.
 *
 * x numbers the grid's lines and y its rows. In a transposed grid those are the problem's y and x.
 */
#pragma once

#include "host/problem/problem.h"
#include "kernels/layout.h"

enum { NO_MATERIAL = -1 };
/* A joint is one of these, or the index of its contact. */
enum { NO_JOINT = -2, TIED_JOINT = -1 };

typedef struct {
    int intervals;
    double *edge; /* intervals + 1 coordinates */
    int *node;    /* the grid index of each edge */
} axis;

/* The exposed cell edges on a straight run between two corners of patches. */
typedef struct {
    int x0, y0, x1, y1; /* indices of edges, with x0 <= x1 and y0 <= y1 */
    int surface;
} segment;

typedef struct {
    axis x, y;
    int *patch; /* the material of patch (i, j), at i * y.intervals + j */
    LIST(segment) segments;
    bool has_ties, transposed;
} tensor_grid;

typedef struct {
    double nodes, elements, dofs;
    double distinct_dofs; /* on lines that need not repeat */
    double worst_aspect;  /* of any cell */
} grid_size;

/* A grid of empty patches. Free it whatever the outcome. */
bool grid_init(tensor_grid *b, int x_intervals, int y_intervals);
void grid_free(tensor_grid *b);

/* False when memory is short. */
bool grid_transpose(tensor_grid *b);

/* From the grid's coordinates to the problem's, or back. */
static inline point grid_swap_axes(const tensor_grid *b, point at) {
    return b->transposed ? (point){at.y, at.x} : at;
}

/* The problem's own axes: 0 for x, 1 for y. */
static inline const axis *grid_axis(const tensor_grid *b, int which) {
    return which == b->transposed ? &b->x : &b->y;
}

/* NO_MATERIAL for a patch that is empty or off the grid. */
int grid_patch(const tensor_grid *b, int i, int j);
/* The material of the cell whose lowest corner is node (line, row). */
int grid_cell(const tensor_grid *b, int line, int row);

/* NO_JOINT for a patch that is none. */
int grid_joint(const tensor_grid *b, int i, int j);

static inline int *grid_patch_entry(const tensor_grid *b, int i, int j) {
    return &b->patch[(size_t)i * (size_t)b->y.intervals + (size_t)j];
}

static inline int joint_entry(int joint) {
    return -3 - joint;
}

/* Whether the side from corner (i, j), along x or along y, has the body on just one hand. */
bool grid_exposes(const tensor_grid *b, int i, int j, bool along_x);

/* Rows of a line that all hold nodes. Start with zeros; false past the last. */
typedef struct {
    row_range rows;
    int next_interval;
} node_run;
bool grid_next_run(const tensor_grid *b, int line, node_run *run);

/* In the problem's coordinates. */
point grid_node(const tensor_grid *b, int line, int row);

grid_size grid_measure(const tensor_grid *b);
bool grid_lay_out(const tensor_grid *b, bool lines_repeat, grid_layout *layout);

static inline int axis_cells(const axis *a) {
    return a->node[a->intervals];
}

static inline bool axis_is_gap(const axis *a, int interval) {
    return interval < a->intervals && a->edge[interval + 1] == a->edge[interval];
}

static inline double axis_spacing(const axis *a, int interval) {
    return (a->edge[interval + 1] - a->edge[interval]) /
           (a->node[interval + 1] - a->node[interval]);
}

/* The interval that holds a cell: -1 before the first cell, `intervals` after the last. */
int axis_interval(const axis *a, int cell);
double axis_coordinate(const axis *a, int node);

/* A place in a cell, with u and v from 0 to 1 across it. */
typedef struct {
    int line, row;
    double u, v;
} cell_point;

/* False when the point is outside the body by more than rounding. */
bool grid_locate(const tensor_grid *b, point at, cell_point *found);
