#include "host/mesh/tensor_grid.h"

#include <stdlib.h>

static bool axis_init(axis *a, int intervals) {
    *a = (axis){intervals, calloc((size_t)intervals + 1, sizeof(double)),
                calloc((size_t)intervals + 1, sizeof(int))};
    return a->edge && a->node;
}

bool grid_init(tensor_grid *b, int x_intervals, int y_intervals) {
    size_t patches = (size_t)x_intervals * (size_t)y_intervals;
    *b = (tensor_grid){.patch = calloc(patches, sizeof(int))};
    for (size_t k = 0; b->patch && k < patches; k++)
        b->patch[k] = NO_MATERIAL;
    return b->patch && axis_init(&b->x, x_intervals) && axis_init(&b->y, y_intervals);
}

void grid_free(tensor_grid *b) {
    free(b->x.edge);
    free(b->x.node);
    free(b->y.edge);
    free(b->y.node);
    free(b->patch);
    free(b->segments.item);
    *b = (tensor_grid){0};
}

bool grid_transpose(tensor_grid *b) {
    tensor_grid turned = {.x = b->y,
                          .y = b->x,
                          .patch =
                              calloc((size_t)b->x.intervals * (size_t)b->y.intervals, sizeof(int))};
    if (!turned.patch)
        return false;
    for (int i = 0; i < b->x.intervals; i++)
        for (int j = 0; j < b->y.intervals; j++)
            *grid_patch_entry(&turned, j, i) = *grid_patch_entry(b, i, j);
    for (segment *s = b->segments.item; s && s < b->segments.item + b->segments.count; s++)
        *s = (segment){s->y0, s->x0, s->y1, s->x1, s->surface};
    free(b->patch);
    *b = (tensor_grid){turned.x, turned.y, turned.patch, b->segments, b->has_ties, !b->transposed};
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
    return a->edge[k] + (node == a->node[k] ? 0 : (node - a->node[k]) * axis_spacing(a, k));
}

static int entry_at(const tensor_grid *b, int i, int j) {
    bool on_grid = i >= 0 && i < b->x.intervals && j >= 0 && j < b->y.intervals;
    return on_grid ? *grid_patch_entry(b, i, j) : NO_MATERIAL;
}

int grid_patch(const tensor_grid *b, int i, int j) {
    const int entry = entry_at(b, i, j);
    return entry < 0 ? NO_MATERIAL : entry;
}

int grid_joint(const tensor_grid *b, int i, int j) {
    const int entry = entry_at(b, i, j);
    return entry < NO_MATERIAL ? joint_entry(entry) : NO_JOINT;
}

bool grid_exposes(const tensor_grid *b, int i, int j, bool along_x) {
    const int one = entry_at(b, i, j), other = entry_at(b, i - !along_x, j - along_x);
    return (one >= 0 && other == NO_MATERIAL) || (other >= 0 && one == NO_MATERIAL);
}

point grid_node(const tensor_grid *b, int line, int row) {
    return grid_swap_axes(b, (point){axis_coordinate(&b->x, line), axis_coordinate(&b->y, row)});
}

bool grid_next_run(const tensor_grid *b, int line, node_run *run) {
    const int west = axis_interval(&b->x, line - 1), east = axis_interval(&b->x, line);
    int first = -1, j = run->next_interval;
    for (; j < b->y.intervals; j++) {
        const bool filled =
            grid_patch(b, west, j) != NO_MATERIAL || grid_patch(b, east, j) != NO_MATERIAL;
        if (!filled && first >= 0)
            break;
        first = filled && first < 0 ? j : first;
    }
    if (first >= 0)
        *run = (node_run){{b->y.node[first], b->y.node[j] + 1}, j};
    return first >= 0;
}

int grid_cell(const tensor_grid *b, int line, int row) {
    return grid_patch(b, axis_interval(&b->x, line), axis_interval(&b->y, row));
}

typedef struct {
    row_range range;
    double count; /* less than the range where the line crosses a hole */
} line_nodes;

/* The nodes of a line between two intervals of x, or inside one. */
static line_nodes nodes_between(const tensor_grid *b, int west, int east) {
    line_nodes nodes = {{0, 0}, 0};
    for (int j = 0; j < b->y.intervals; j++) {
        if (grid_patch(b, west, j) == NO_MATERIAL && grid_patch(b, east, j) == NO_MATERIAL)
            continue;
        int first = b->y.node[j], last = b->y.node[j + 1] + 1;
        if (nodes.count == 0)
            nodes.range.first = first;
        nodes.count += last - (first > nodes.range.last ? first : nodes.range.last);
        nodes.range.last = last;
    }
    return nodes;
}

static void count_lines(line_nodes nodes, double lines, double stored_lines, grid_size *size) {
    row_range swept = layout_swept_rows(nodes.range);
    size->nodes += lines * nodes.count;
    size->dofs += stored_lines * (swept.last - swept.first);
    size->distinct_dofs += fmin(stored_lines, 3) * (swept.last - swept.first);
}

grid_size grid_measure(const tensor_grid *b) {
    grid_size size = {.dofs = 2.0 * (axis_cells(&b->y) + 2 * LINE_ALIGNMENT), .worst_aspect = 1};
    for (int i = 0; i <= b->x.intervals; i++) {
        count_lines(nodes_between(b, i - 1, i), 1, 3, &size); /* it may widen both neighbours */
        if (i == b->x.intervals)
            break;
        double columns = b->x.node[i + 1] - b->x.node[i];
        count_lines(nodes_between(b, i, i), columns - 1, columns - 1, &size);
        for (int j = 0; j < b->y.intervals; j++) {
            if (grid_patch(b, i, j) == NO_MATERIAL)
                continue;
            double aspect = axis_spacing(&b->x, i) / axis_spacing(&b->y, j);
            size.elements += columns * (b->y.node[j + 1] - b->y.node[j]);
            size.worst_aspect = fmax(size.worst_aspect, fmax(aspect, 1 / aspect));
        }
    }
    return size;
}

/* The lines next to an edge may lose couplings to fixed nodes on it. */
bool grid_lay_out(const tensor_grid *b, bool lines_repeat, grid_layout *layout) {
    if (!layout_init(layout, axis_cells(&b->x) + 1, axis_cells(&b->y) + 1))
        return false;
    for (int i = 0; i <= b->x.intervals; i++) {
        layout->line[b->x.node[i]].nodes = nodes_between(b, i - 1, i).range;
        row_range inside = nodes_between(b, i, i).range;
        for (int line = b->x.node[i] + 1; i < b->x.intervals && line < b->x.node[i + 1]; line++)
            layout->line[line] = (grid_line){.nodes = inside,
                                             .repeats = lines_repeat && line > b->x.node[i] + 2 &&
                                                        line < b->x.node[i + 1] - 1};
    }
    layout_place(layout);
    return true;
}

static bool interval_holds(const axis *a, int k, double coordinate) {
    double slack = 1e-12 * fmax(fabs(a->edge[0]), fabs(a->edge[a->intervals]));
    return coordinate >= a->edge[k] - slack && coordinate <= a->edge[k + 1] + slack;
}

static int cell_in_interval(const axis *a, int k, double coordinate, double *fraction) {
    int cells = a->node[k + 1] - a->node[k];
    double position = fmin(fmax((coordinate - a->edge[k]) / axis_spacing(a, k), 0), cells);
    int cell = position < cells ? (int)position : cells - 1;
    *fraction = position - cell;
    return a->node[k] + cell;
}

bool grid_locate(const tensor_grid *b, point at, cell_point *found) {
    at = grid_swap_axes(b, at);
    for (int i = 0; i < b->x.intervals; i++)
        for (int j = 0; interval_holds(&b->x, i, at.x) && j < b->y.intervals; j++)
            if (interval_holds(&b->y, j, at.y) && grid_patch(b, i, j) != NO_MATERIAL) {
                found->line = cell_in_interval(&b->x, i, at.x, &found->u);
                found->row = cell_in_interval(&b->y, j, at.y, &found->v);
                return true;
            }
    return false;
}
