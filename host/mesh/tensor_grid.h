/* A body on a tensor grid. Each axis is cut into intervals of equal cells, and each patch (an
 * interval of each axis) is one material or empty. This is small however fine its grid is, so its
 * size can be judged before anything large is allocated.
 *
 * A contact is a gap: an interval of no length, one cell wide, whose patches are empty but may be
 * joints.
 *
 * x numbers the grid's lines, y its rows and z its planes. The rows may run along any of the
 * problem's axes, which then changes places with y. A plane grid has one interval of z, of no
 * cells.
 */
#pragma once

#include "host/problem/problem.h"
#include "kernels/layout.h"
#include "kernels/strip_layout.h"

enum { NO_MATERIAL = -1 };
/* A joint is one of these, or the index of its contact. */
enum { NO_JOINT = -2, TIED_JOINT = -1 };

typedef struct {
    int intervals;
    double *edge; /* intervals + 1 coordinates */
    int *node;    /* the grid index of each edge */
} axis;

/* The indices from `low` up to `high`, along each axis. */
typedef struct {
    grid_index low, high;
} index_box;

static inline bool box_is_empty(index_box box) {
    return box.low.at[0] >= box.high.at[0] || box.low.at[1] >= box.high.at[1] ||
           box.low.at[2] >= box.high.at[2];
}

static inline double box_size(index_box box) {
    return (double)(box.high.at[0] - box.low.at[0]) * (box.high.at[1] - box.low.at[1]) *
           (box.high.at[2] - box.low.at[2]);
}

/* In the order of the dofs. False past the last. */
static inline bool next_index(index_box box, grid_index *i) {
    static const int fastest_first[] = {ALONG_ROWS, ALONG_LINES, ALONG_PLANES};
    for (int k = 0; k < 3; k++) {
        const int a = fastest_first[k];
        if (++i->at[a] < box.high.at[a])
            return true;
        i->at[a] = box.low.at[a];
    }
    return false;
}

#define FOR_EACH_IN_BOX(i, box)                                                                    \
    for (grid_index i = (box).low, *more_##i = box_is_empty(box) ? NULL : &(i); more_##i;          \
         more_##i = next_index(box, &(i)) ? &(i) : NULL)

static inline grid_index moved_along(grid_index i, int a, int steps) {
    i.at[a] += steps;
    return i;
}

/* A side of a patch: its lowest corner, and the axis that crosses it. */
typedef struct {
    grid_index corner;
    int normal, surface;
} patch_side;

typedef struct {
    axis x, y, z;
    int dimension;
    int *patch;
    LIST(patch_side) sides; /* of the boundaries */
    bool has_ties;
    int row_axis; /* the problem's axis that the rows run along */
} tensor_grid;

typedef struct {
    double nodes, cells, dofs;
    double distinct_dofs; /* whose coefficients need not repeat */
    double worst_aspect;  /* of any cell */
} grid_size;

/* A grid of empty patches. Free it whatever the outcome. */
bool grid_init(tensor_grid *b, int dimension, grid_index intervals);
void grid_free(tensor_grid *b);

/* Lets the rows run along another of the problem's axes. False when memory is short. */
bool grid_turn(tensor_grid *b, int row_axis);

/* From one of the grid's axes to the problem's, or back. */
static inline int swapped_axis(int row_axis, int a) {
    return a == ALONG_ROWS ? row_axis : a == row_axis ? ALONG_ROWS : a;
}

static inline point swapped_point(int row_axis, point at) {
    return row_axis == 0   ? (point){at.y, at.x, at.z}
           : row_axis == 2 ? (point){at.x, at.z, at.y}
                           : at;
}

static inline const axis *own_axis(const tensor_grid *b, int a) {
    return a == 0 ? &b->x : a == 1 ? &b->y : &b->z;
}

/* The problem's axes. */
static inline const axis *grid_axis(const tensor_grid *b, int a) {
    return own_axis(b, swapped_axis(b->row_axis, a));
}

static inline index_box all_patches(const tensor_grid *b) {
    return (index_box){.high = {{b->x.intervals, b->y.intervals, b->z.intervals}}};
}

static inline size_t patch_count(const tensor_grid *b) {
    return (size_t)b->x.intervals * (size_t)b->y.intervals * (size_t)b->z.intervals;
}

static inline int *patch_entry(const tensor_grid *b, grid_index i) {
    return &b->patch[((size_t)i.at[2] * (size_t)b->x.intervals + (size_t)i.at[0]) *
                         (size_t)b->y.intervals +
                     (size_t)i.at[1]];
}

static inline int entry_or_empty(const tensor_grid *b, grid_index i) {
    const bool on_grid = i.at[0] >= 0 && i.at[0] < b->x.intervals && i.at[1] >= 0 &&
                         i.at[1] < b->y.intervals && i.at[2] >= 0 && i.at[2] < b->z.intervals;
    return on_grid ? *patch_entry(b, i) : NO_MATERIAL;
}

/* NO_MATERIAL for a patch that is empty or off the grid. */
static inline int patch_material(const tensor_grid *b, grid_index i) {
    const int entry = entry_or_empty(b, i);
    return entry < 0 ? NO_MATERIAL : entry;
}

static inline int joint_entry(int joint) {
    return -3 - joint;
}

/* NO_JOINT for a patch that is none. */
static inline int patch_joint(const tensor_grid *b, grid_index i) {
    const int entry = entry_or_empty(b, i);
    return entry < NO_MATERIAL ? joint_entry(entry) : NO_JOINT;
}

/* Whether a side has the body on just one hand. */
bool grid_exposes(const tensor_grid *b, grid_index corner, int normal);

/* The corners of the sides across one axis that lie wholly within these edges, both included. */
index_box sides_within(const tensor_grid *b, index_box edges, int normal);

/* Adds the exposed sides within these edges to a surface. False when memory is short. */
bool grid_add_sides(tensor_grid *b, index_box edges, int surface);

/* The lowest nodes of a patch's cells; or with an axis for `normal`, of the faces on that side. */
index_box cells_of_patch(const tensor_grid *b, grid_index patch, int normal);

/* Rows of a line that all hold nodes. Start with zeros; false past the last. */
typedef struct {
    row_range rows;
    int next_interval;
} node_run;
bool grid_next_run(const tensor_grid *b, int line, int plane, node_run *run);

/* In the problem's coordinates. */
point grid_node(const tensor_grid *b, grid_index node);
bounding_box grid_bounds(const tensor_grid *b);

grid_size grid_measure(const tensor_grid *b);
bool grid_lay_out(const tensor_grid *b, bool lines_repeat, grid_layout *layout);
bool grid_lay_out_strips(const tensor_grid *b, strip_layout *layout);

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

/* The cell that holds a point, by its lowest node, and how far across it the point is along the
 * grid's axes. False when the point is outside the body by more than rounding. */
bool grid_locate(const tensor_grid *b, point at, grid_index *cell, point *across);
