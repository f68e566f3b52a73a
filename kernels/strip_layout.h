/* Where the nodes of a 3-D tensor grid lie in a vector.
 *
 * Each line of the grid is cut into strips of STRIP rows, and only the strips that hold nodes are
 * stored, in order. So a body pays for what it fills, and a strip is a whole SIMD vector. A dof
 * that holds no unknown is zero in every vector and in every coefficient, so a kernel may read past
 * the end of a line. */
#pragma once

#include "kernels/portable.h"

#include <stdbool.h>
#include <stddef.h>

/* GUARD_STRIPS empty ones stand at each end of a vector. */
enum { STRIP = 16, GUARD_STRIPS = 2, NO_STRIP = -1 };
enum { NEIGHBOUR_LINES = 9, STENCIL_POINTS = 27, STENCIL_CENTRE = 13 };
enum { ALONG_LINES, ALONG_ROWS, ALONG_PLANES };

typedef struct {
    int at[3]; /* line, row and plane */
} grid_index;

typedef struct {
    /* On its own line and the eight round it: the dof that is level with its first node. */
    int start[NEIGHBOUR_LINES];
} strip_neighbours;

typedef struct {
    grid_index size; /* in nodes */
    int strips;
    int *line_start;      /* the first strip of each line, plane by plane */
    grid_index *position; /* of each strip's first node */
    strip_neighbours *neighbours;
} strip_layout;

/* Sets wanted[row / STRIP] for each row of a line that holds a node. */
typedef void strip_marker(const void *context, int line, int plane, bool *wanted);

/* False when memory is short, or it is too large. Free it whatever the outcome. */
bool strip_layout_init(strip_layout *layout, grid_index size, strip_marker *mark,
                       const void *context);
void strip_layout_free(strip_layout *layout);

/* The strip that holds a node, or NO_STRIP. The node may be off the grid. */
static inline ON_EITHER_SIDE int strip_of(const strip_layout *layout, grid_index node) {
    for (int axis = 0; axis < 3; axis++)
        if (node.at[axis] < 0 || node.at[axis] >= layout->size.at[axis])
            return NO_STRIP;
    const int *start = layout->line_start + node.at[ALONG_LINES] +
                       (size_t)node.at[ALONG_PLANES] * (size_t)layout->size.at[ALONG_LINES];
    const int row = node.at[ALONG_ROWS] / STRIP * STRIP;
    int low = start[0];
    for (int count = start[1] - low, half = count / 2; half > 0; count -= half, half = count / 2)
        low += layout->position[low + half].at[ALONG_ROWS] <= row ? half : 0;
    return low < start[1] && layout->position[low].at[ALONG_ROWS] == row ? low : NO_STRIP;
}

static inline size_t strip_dofs(const strip_layout *layout) {
    return (size_t)layout->strips * STRIP;
}

static inline ON_EITHER_SIDE bool is_guard_strip(const strip_layout *layout, int strip) {
    return strip < GUARD_STRIPS || strip >= layout->strips - GUARD_STRIPS;
}

static inline grid_index node_of_dof(const strip_layout *layout, int dof) {
    grid_index node = layout->position[dof / STRIP];
    node.at[ALONG_ROWS] += dof % STRIP;
    return node;
}

/* The points of a stencil count along the rows first, then the lines, then the planes. */
static inline ON_EITHER_SIDE int stencil_stride(int axis) {
    return axis == ALONG_ROWS ? 1 : axis == ALONG_LINES ? 3 : 9;
}

/* The dof at point k of the stencil of a strip's first node. */
static inline ON_EITHER_SIDE int neighbour_dof(const strip_neighbours *of_strip, int k) {
    return of_strip->start[k / 3] + k % 3 - 1;
}

/* The point of one dof's stencil where a neighbouring one lies. */
static inline ON_EITHER_SIDE int stencil_point(const strip_layout *layout, int from, int to) {
    const grid_index *a = &layout->position[from / STRIP], *b = &layout->position[to / STRIP];
    int k = STENCIL_CENTRE + to % STRIP - from % STRIP;
    for (int axis = 0; axis < 3; axis++)
        k += (b->at[axis] - a->at[axis]) * stencil_stride(axis);
    return k;
}
