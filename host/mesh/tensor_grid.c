#include "host/mesh/tensor_grid.h"

#include <stdlib.h>

static bool axis_init(axis *a, int intervals) {
    *a = (axis){intervals, calloc((size_t)intervals + 1, sizeof(double)),
                calloc((size_t)intervals + 1, sizeof(int))};
    return a->edge && a->node;
}

bool grid_init(tensor_grid *b, int dimension, grid_index intervals) {
    *b = (tensor_grid){.dimension = dimension, .row_axis = ALONG_ROWS};
    if (!axis_init(&b->x, intervals.at[0]) || !axis_init(&b->y, intervals.at[1]) ||
        !axis_init(&b->z, dimension == 3 ? intervals.at[2] : 1) ||
        !(b->patch = calloc(patch_count(b), sizeof(int))))
        return false;
    for (size_t k = 0; k < patch_count(b); k++)
        b->patch[k] = NO_MATERIAL;
    return true;
}

void grid_free(tensor_grid *b) {
    for (int a = 0; a < 3; a++) {
        free(own_axis(b, a)->edge);
        free(own_axis(b, a)->node);
    }
    free(b->patch);
    free(b->sides.item);
    *b = (tensor_grid){0};
}

/* The turned grid's axis a is the present one's from[a]. */
static grid_index permuted(grid_index i, const int *from) {
    return (grid_index){{i.at[from[0]], i.at[from[1]], i.at[from[2]]}};
}

bool grid_turn(tensor_grid *b, int row_axis) {
    if (row_axis == b->row_axis)
        return true;
    int from[3];
    for (int a = 0; a < 3; a++)
        from[a] = swapped_axis(b->row_axis, swapped_axis(row_axis, a));
    tensor_grid turned = *b;
    turned.x = *own_axis(b, from[0]);
    turned.y = *own_axis(b, from[1]);
    turned.z = *own_axis(b, from[2]);
    turned.row_axis = row_axis;
    if (!(turned.patch = calloc(patch_count(b), sizeof(int))))
        return false;
    FOR_EACH_IN_BOX (i, all_patches(b))
        *patch_entry(&turned, permuted(i, from)) = *patch_entry(b, i);
    for (size_t k = 0; k < b->sides.count; k++) {
        patch_side *side = &b->sides.item[k];
        side->corner = permuted(side->corner, from);
        side->normal = swapped_axis(row_axis, swapped_axis(b->row_axis, side->normal));
    }
    free(b->patch);
    *b = turned;
    return true;
}

int axis_interval(const axis *a, int cell) {
    int low = -1, high = a->intervals;
    while (low < high) {
        int middle = high - (high - low) / 2;
        if (a->node[middle] <= cell)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

double axis_coordinate(const axis *a, int node) {
    int k = axis_interval(a, node);
    return a->edge[k] +
           (node == a->node[k] || k == a->intervals ? 0 : (node - a->node[k]) * axis_spacing(a, k));
}

point grid_node(const tensor_grid *b, grid_index node) {
    return swapped_point(b->row_axis, (point){axis_coordinate(&b->x, node.at[0]),
                                              axis_coordinate(&b->y, node.at[1]),
                                              axis_coordinate(&b->z, node.at[2])});
}

bounding_box grid_bounds(const tensor_grid *b) {
    const grid_index last = {{axis_cells(&b->x), axis_cells(&b->y), axis_cells(&b->z)}};
    return (bounding_box){grid_node(b, (grid_index){{0}}), grid_node(b, last)};
}

bool grid_exposes(const tensor_grid *b, grid_index corner, int normal) {
    const int one = entry_or_empty(b, corner),
              other = entry_or_empty(b, moved_along(corner, normal, -1));
    return (one >= 0 && other == NO_MATERIAL) || (other >= 0 && one == NO_MATERIAL);
}

index_box sides_within(const tensor_grid *b, index_box edges, int normal) {
    edges.high.at[normal]++;
    if (b->dimension == 2)
        edges.high.at[2] = 1;
    return edges;
}

bool grid_add_sides(tensor_grid *b, index_box edges, int surface) {
    for (int normal = 0; normal < b->dimension; normal++) {
        const index_box corners = sides_within(b, edges, normal);
        FOR_EACH_IN_BOX (i, corners)
            if (grid_exposes(b, i, normal) &&
                !LIST_PUSH(&b->sides, ((patch_side){i, normal, surface})))
                return false;
    }
    return true;
}

index_box cells_of_patch(const tensor_grid *b, grid_index patch, int normal) {
    index_box cells;
    for (int a = 0; a < 3; a++) {
        const int *node = own_axis(b, a)->node + patch.at[a];
        cells.low.at[a] = node[0];
        cells.high.at[a] = a == normal || a >= b->dimension ? node[0] + 1 : node[1];
    }
    return cells;
}

/* The intervals of x and z on both sides of a line, which are the same where it is inside one. */
typedef struct {
    int west, east, below, above;
} line_place;

static line_place place_of_line(const tensor_grid *b, int line, int plane) {
    const bool is_solid = b->dimension == 3;
    return (line_place){axis_interval(&b->x, line - 1), axis_interval(&b->x, line),
                        is_solid ? axis_interval(&b->z, plane - 1) : 0,
                        is_solid ? axis_interval(&b->z, plane) : 0};
}

static bool is_filled(const tensor_grid *b, line_place at, int j) {
    return patch_material(b, (grid_index){{at.west, j, at.below}}) != NO_MATERIAL ||
           patch_material(b, (grid_index){{at.east, j, at.above}}) != NO_MATERIAL ||
           patch_material(b, (grid_index){{at.west, j, at.above}}) != NO_MATERIAL ||
           patch_material(b, (grid_index){{at.east, j, at.below}}) != NO_MATERIAL;
}

static bool next_run_at(const tensor_grid *b, line_place at, node_run *run) {
    int first = run->next_interval;
    while (first < b->y.intervals && !is_filled(b, at, first))
        first++;
    if (first == b->y.intervals)
        return false;
    int last = first + 1;
    while (last < b->y.intervals && is_filled(b, at, last))
        last++;
    *run = (node_run){{b->y.node[first], b->y.node[last] + 1}, last};
    return true;
}

bool grid_next_run(const tensor_grid *b, int line, int plane, node_run *run) {
    return next_run_at(b, place_of_line(b, line, plane), run);
}

typedef struct {
    row_range range;
    double count;  /* less than the range where the line crosses a hole */
    double strips; /* that hold them, at most */
} line_nodes;

static line_nodes nodes_at(const tensor_grid *b, line_place at) {
    line_nodes nodes = {{0, 0}, 0, 0};
    int last_strip = -3;
    for (node_run run = {0}; next_run_at(b, at, &run); last_strip = (run.rows.last - 1) / STRIP) {
        const int first_strip = run.rows.first / STRIP,
                  new_strips = (run.rows.last - 1) / STRIP -
                               (first_strip > last_strip + 2 ? first_strip - 1 : last_strip);
        nodes.range = row_hull(nodes.range, run.rows);
        nodes.count += run.rows.last - run.rows.first;
        nodes.strips += new_strips;
    }
    return nodes;
}

/* The nodes of an axis are of 2 intervals + 1 kinds: on an edge if k is even, or else between two.
 */
static double nodes_of_kind(const axis *a, int k) {
    return k % 2 ? a->node[k / 2 + 1] - a->node[k / 2] - 1 : 1;
}

static void count_lines(const tensor_grid *b, int i, int k, grid_size *size) {
    const double columns = nodes_of_kind(&b->x, i),
                 planes = b->dimension == 3 ? nodes_of_kind(&b->z, k) : 1;
    if (columns * planes == 0)
        return;
    const line_nodes nodes =
        nodes_at(b, (line_place){(i + 1) / 2 - 1, i / 2, (k + 1) / 2 - 1, k / 2});
    const row_range swept = layout_swept_rows(nodes.range);
    const double dofs = b->dimension == 3 ? STRIP * nodes.strips : swept.last - swept.first;
    /* In a plane, a line on an edge may widen both its neighbours. */
    const double stored = b->dimension == 2 && i % 2 == 0 ? 3 : columns;
    size->nodes += columns * planes * nodes.count;
    size->dofs += stored * planes * dofs;
    size->distinct_dofs += fmin(stored, 3) * fmin(planes, 3) * dofs;
}

static void count_cells(const tensor_grid *b, grid_index patch, grid_size *size) {
    double cells = 1, shortest = INFINITY, longest = 0;
    for (int a = 0; a < b->dimension; a++) {
        const axis *along = own_axis(b, a);
        const double spacing = axis_spacing(along, patch.at[a]);
        cells *= along->node[patch.at[a] + 1] - along->node[patch.at[a]];
        shortest = spacing < shortest ? spacing : shortest;
        longest = spacing > longest ? spacing : longest;
    }
    size->cells += cells;
    size->worst_aspect =
        longest > size->worst_aspect * shortest ? longest / shortest : size->worst_aspect;
}

grid_size grid_measure(const tensor_grid *b) {
    grid_size size = {.dofs = 2.0 * (axis_cells(&b->y) + 2 * LINE_ALIGNMENT), .worst_aspect = 1};
    for (int k = 0; k <= (b->dimension == 3 ? 2 * b->z.intervals : 0); k++)
        for (int i = 0; i <= 2 * b->x.intervals; i++)
            count_lines(b, i, k, &size);
    const index_box patches = all_patches(b);
    FOR_EACH_IN_BOX (i, patches)
        if (*patch_entry(b, i) >= 0)
            count_cells(b, i, &size);
    return size;
}

/* The lines next to an edge may lose couplings to fixed nodes on it. */
bool grid_lay_out(const tensor_grid *b, bool lines_repeat, grid_layout *layout) {
    if (!layout_init(layout, axis_cells(&b->x) + 1, axis_cells(&b->y) + 1))
        return false;
    for (int i = 0; i <= b->x.intervals; i++) {
        layout->line[b->x.node[i]].nodes = nodes_at(b, (line_place){i - 1, i, 0, 0}).range;
        row_range inside = nodes_at(b, (line_place){i, i, 0, 0}).range;
        for (int line = b->x.node[i] + 1; i < b->x.intervals && line < b->x.node[i + 1]; line++)
            layout->line[line] = (grid_line){.nodes = inside,
                                             .repeats = lines_repeat && line > b->x.node[i] + 2 &&
                                                        line < b->x.node[i + 1] - 1};
    }
    layout_place(layout);
    return true;
}

static void mark_strips(const void *grid, int line, int plane, bool *wanted) {
    for (node_run run = {0}; grid_next_run(grid, line, plane, &run);)
        for (int strip = run.rows.first / STRIP; strip * STRIP < run.rows.last; strip++)
            wanted[strip] = true;
}

bool grid_lay_out_strips(const tensor_grid *b, strip_layout *layout) {
    const grid_index size = {{axis_cells(&b->x) + 1, axis_cells(&b->y) + 1, axis_cells(&b->z) + 1}};
    return strip_layout_init(layout, size, mark_strips, b);
}

/* Sets the intervals that hold a coordinate, of which there are several on an edge. */
static void find_intervals(const axis *a, double at, int *low, int *high) {
    const double slack = 1e-12 * fmax(fabs(a->edge[0]), fabs(a->edge[a->intervals]));
    for (*low = 0; *low < a->intervals && at > a->edge[*low + 1] + slack;)
        ++*low;
    for (*high = *low; *high < a->intervals && at >= a->edge[*high] - slack;)
        ++*high;
}

static int cell_in_interval(const axis *a, int k, double at, double *fraction) {
    int cells = a->node[k + 1] - a->node[k];
    double position = fmin(fmax((at - a->edge[k]) / axis_spacing(a, k), 0), cells);
    int cell = position < cells ? (int)position : cells - 1;
    *fraction = position - cell;
    return a->node[k] + cell;
}

bool grid_locate(const tensor_grid *b, point at, grid_index *cell, point *across) {
    index_box patches;
    at = swapped_point(b->row_axis, at);
    for (int a = 0; a < 3; a++)
        find_intervals(own_axis(b, a), coordinate(at, a), &patches.low.at[a], &patches.high.at[a]);
    FOR_EACH_IN_BOX (i, patches) {
        if (patch_material(b, i) == NO_MATERIAL)
            continue;
        double fraction[3] = {0};
        *cell = i;
        for (int a = 0; a < b->dimension; a++)
            cell->at[a] =
                cell_in_interval(own_axis(b, a), i.at[a], coordinate(at, a), &fraction[a]);
        *across = point_from(fraction);
        return true;
    }
    return false;
}
