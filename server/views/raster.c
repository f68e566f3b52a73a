#include "server/views/raster.h"

#include "host/mesh/cells.h"
#include "host/mesh/lattice.h"
#include "kernels/memory.h"

static void include(window *w, point at) {
    *w = (window){{fmin(w->low.x, at.x), fmin(w->low.y, at.y)},
                  {fmax(w->high.x, at.x), fmax(w->high.y, at.y)}};
}

static const window nothing = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

static window grid_bounds(const saved_field *saved) {
    const tensor_grid *b = &saved->grid;
    return (window){
        grid_swap_axes(b, (point){b->x.edge[0], b->y.edge[0]}),
        grid_swap_axes(b, (point){b->x.edge[b->x.intervals], b->y.edge[b->y.intervals]})};
}

static window cell_bounds(const saved_field *saved) {
    window all = nothing;
    for (size_t k = 0; k < saved->nodes; k++)
        include(&all, saved->points[k]);
    return all;
}

static window lattice_bounds(const saved_field *saved) {
    const lattice *l = &saved->lattice;
    const point corner = {l->origin[0] - l->spacing / 2, l->origin[1] - l->spacing / 2};
    return (window){corner,
                    {corner.x + l->spacing * l->size[0], corner.y + l->spacing * l->size[1]}};
}

static point centre_of(const raster *r, int i, int j) {
    const window *w = &r->shown;
    return (point){w->low.x + (i + 0.5) / r->width * (w->high.x - w->low.x),
                   w->low.y + (j + 0.5) / r->height * (w->high.y - w->low.y)};
}

static void set_pixel(const raster *r, int i, int j, int index, double value) {
    const size_t k = (size_t)j * (size_t)r->width + (size_t)i;
    if (r->value)
        r->value[k] = (float)(value - r->base);
    if (r->material)
        r->material[k] = index;
}

typedef struct {
    int interval, cell; /* the first is -1 off the axis */
    double across;
} axis_place;

/* `interval` only moves on, as the pixels do. */
static axis_place place_on(const axis *a, double at, int *interval) {
    while (*interval < a->intervals && at >= a->edge[*interval + 1])
        ++*interval;
    if (*interval == a->intervals || at < a->edge[0])
        return (axis_place){.interval = -1};
    const double cells = (at - a->edge[*interval]) / axis_spacing(a, *interval);
    const double whole = fmin(floor(cells), a->node[*interval + 1] - a->node[*interval] - 1);
    return (axis_place){*interval, a->node[*interval] + (int)whole, cells - whole};
}

/* Goes up a line of the grid, knowing the index of each node. */
typedef struct {
    int line;
    size_t first; /* of `run` */
    node_run run;
} line_cursor;

static double value_between(const tensor_grid *b, line_cursor *c, const double *values,
                            axis_place y) {
    while (y.cell >= c->run.rows.last) {
        c->first += (size_t)(c->run.rows.last - c->run.rows.first);
        if (!grid_next_run(b, c->line, &c->run))
            return NAN;
    }
    const double *t = values + c->first + (y.cell - c->run.rows.first);
    return t[0] + y.across * (t[1] - t[0]);
}

static size_t nodes_on(const tensor_grid *b, int line) {
    size_t count = 0;
    for (node_run run = {0}; grid_next_run(b, line, &run);)
        count += (size_t)(run.rows.last - run.rows.first);
    return count;
}

static bool paint_grid(const saved_field *saved, const double *values, const raster *r) {
    const tensor_grid *b = &saved->grid;
    const bool turned = b->transposed;
    line_cursor start = {0};
    for (int i = 0, x_interval = 0; i < (turned ? r->height : r->width); i++) {
        const axis_place x = place_on(&b->x, grid_swap_axes(b, centre_of(r, i, i)).x, &x_interval);
        while (x.interval >= 0 && start.line < x.cell)
            start.first += nodes_on(b, start.line++);
        line_cursor west = start,
                    east = {.line = start.line + 1, .first = start.first + nodes_on(b, start.line)};
        for (int j = 0, y_interval = 0; x.interval >= 0 && j < (turned ? r->width : r->height);
             j++) {
            const axis_place y =
                place_on(&b->y, grid_swap_axes(b, centre_of(r, j, j)).y, &y_interval);
            const int index = grid_patch(b, x.interval, y.interval);
            if (index != NO_MATERIAL)
                set_pixel(r, turned ? j : i, turned ? i : j, index,
                          r->value ? (1 - x.across) * value_between(b, &west, values, y) +
                                         x.across * value_between(b, &east, values, y)
                                   : 0);
        }
    }
    return true;
}

/* The first pixel whose centre is not before `at`. */
static int pixel_from(double at, double low, double high, int count) {
    return (int)fmin(fmax(ceil((at - low) / (high - low) * count - 0.5), 0), count);
}

static void paint_cell(const saved_field *saved, const cell *c, const double *values,
                       const raster *r) {
    const window *w = &r->shown;
    const int count = corner_count(c);
    point corner[4];
    window around = nothing;
    for (int k = 0; k < count; k++)
        include(&around, corner[k] = saved->points[c->corner[k]]);
    const int last_i = pixel_from(around.high.x, w->low.x, w->high.x, r->width),
              last_j = pixel_from(around.high.y, w->low.y, w->high.y, r->height);
    for (int i = pixel_from(around.low.x, w->low.x, w->high.x, r->width); i < last_i; i++)
        for (int j = pixel_from(around.low.y, w->low.y, w->high.y, r->height); j < last_j; j++) {
            double weight[4], value = 0;
            if (cell_weights(corner, count, centre_of(r, i, j), weight) < -1e-9)
                continue;
            for (int k = 0; r->value && k < count; k++)
                value += weight[k] * values[c->corner[k]];
            set_pixel(r, i, j, c->material, value);
        }
}

static bool paint_cells(const saved_field *saved, const double *values, const raster *r) {
    for (size_t k = 0; k < saved->cell_count; k++)
        paint_cell(saved, &saved->cells[k], values, r);
    return true;
}

/* Each node fills its cube. */
static bool paint_lattice(const saved_field *saved, const double *values, const raster *r) {
    const lattice *l = &saved->lattice;
    const int first = lattice_dof(l, 0, 0, r->slice), layer = l->size[0] * l->size[1];
    const point corner = field_bounds(saved).low;
    int *number = array_new((size_t)layer, sizeof(int));
    if (!number)
        return false;
    for (int p = 0, before = 0; p < first + layer; before += l->is_node[p++])
        if (p >= first)
            number[p - first] = before;
    for (int j = 0; j < r->height; j++)
        for (int i = 0; i < r->width; i++) {
            const point at = centre_of(r, i, j);
            const int column =
                          (int)fmax(fmin(floor((at.x - corner.x) / l->spacing), l->size[0]), -1),
                      row = (int)fmax(fmin(floor((at.y - corner.y) / l->spacing), l->size[1]), -1);
            if (lattice_has(l, column, row, r->slice))
                set_pixel(r, i, j, 0, r->value ? values[number[column + l->size[0] * row]] : 0);
        }
    array_free(number);
    return true;
}

/* For each shape whose nodes have places. */
static const struct {
    window (*bounds)(const saved_field *saved);
    bool (*paint)(const saved_field *saved, const double *values, const raster *r);
} painters[] = {
    [SHAPE_GRID] = {grid_bounds, paint_grid},
    [SHAPE_CELLS] = {cell_bounds, paint_cells},
    [SHAPE_LATTICE] = {lattice_bounds, paint_lattice},
};

window field_bounds(const saved_field *saved) {
    return painters[saved->shape].bounds(saved);
}

bool paint(const saved_field *saved, const double *values, const raster *r) {
    for (int j = 0; j < r->height; j++)
        for (int i = 0; i < r->width; i++)
            set_pixel(r, i, j, NO_MATERIAL, NAN);
    return painters[saved->shape].paint(saved, values, r);
}
