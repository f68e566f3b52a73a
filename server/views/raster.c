#include "server/views/raster.h"

#include "host/mesh/lattice.h"
#include "host/output/grid_numbers.h"
#include "kernels/memory.h"
#include "server/views/simplices.h"

enum { SLICES_OF_A_MESH = 51 };

static bounding_box bounds_of_grid(const saved_field *saved) {
    return grid_bounds(&saved->grid);
}

static bounding_box bounds_of_cells(const saved_field *saved) {
    return box_round(saved->points, saved->nodes);
}

static bounding_box bounds_of_lattice(const saved_field *saved) {
    const lattice *l = &saved->lattice;
    const point corner = add_scaled(point_from(l->origin), -l->spacing / 2, (point){1, 1, 1});
    return (bounding_box){
        corner, add_scaled(corner, l->spacing, (point){l->size[0], l->size[1], l->size[2]})};
}

/* A grid is cut through each layer of its cells, so that no thin one is missed. */
int slice_count(const saved_field *saved) {
    return saved->shape == SHAPE_LATTICE ? saved->lattice.size[2]
           : saved->dimension < 3        ? 0
           : saved->shape == SHAPE_GRID  ? axis_cells(grid_axis(&saved->grid, 2))
                                         : SLICES_OF_A_MESH;
}

double slice_height(const saved_field *saved, int slice) {
    if (slice_count(saved) == 0)
        return 0;
    if (saved->shape == SHAPE_GRID) {
        const axis *z = grid_axis(&saved->grid, 2);
        return (axis_coordinate(z, slice) + axis_coordinate(z, slice + 1)) / 2;
    }
    if (saved->shape == SHAPE_LATTICE)
        return saved->lattice.origin[2] + saved->lattice.spacing * slice;
    const bounding_box all = field_bounds(saved);
    return all.low.z + (all.high.z - all.low.z) * (slice + 0.5) / SLICES_OF_A_MESH;
}

static point centre_of(const raster *r, int i, int j) {
    const bounding_box *w = &r->shown;
    return (point){w->low.x + (i + 0.5) / r->width * (w->high.x - w->low.x),
                   w->low.y + (j + 0.5) / r->height * (w->high.y - w->low.y), w->low.z};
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

static void paint_grid_pixel(grid_numbers *numbers, const axis_place at[3], const double *values,
                             const raster *r, const int pixel[2]) {
    const tensor_grid *b = numbers->grid;
    grid_index patch, lowest;
    for (int a = 0; a < 3; a++) {
        patch.at[swapped_axis(b->row_axis, a)] = at[a].interval;
        lowest.at[swapped_axis(b->row_axis, a)] = at[a].cell;
    }
    const int index = patch_material(b, patch);
    if (index == NO_MATERIAL)
        return;
    int nodes[MAX_CORNERS];
    double value = 0;
    number_corners_of(numbers, lowest, nodes);
    for (int i = 0; r->value && i < 1 << b->dimension; i++) {
        double weight = 1;
        for (int a = 0; a < b->dimension; a++)
            weight *=
                coordinate(reference_hexahedron.node[i], a) > 0 ? at[a].across : 1 - at[a].across;
        value += weight * values[nodes[i]];
    }
    set_pixel(r, pixel[0], pixel[1], index, value);
}

/* The inner loop goes along the grid's rows, where the picture does. */
static bool paint_grid(const saved_field *saved, const double *values, const raster *r) {
    const tensor_grid *b = &saved->grid;
    const int inner = b->row_axis == 0 ? 0 : 1, outer = 1 - inner, size[] = {r->width, r->height};
    grid_numbers numbers;
    if (!grid_numbers_init(&numbers, b))
        return false;
    axis_place at[3] = {{0}};
    int pixel[2] = {0}, interval[3] = {0};
    if (b->dimension == 3)
        at[2] = place_on(grid_axis(b, 2), r->shown.low.z, &interval[2]);
    for (; pixel[outer] < size[outer]; pixel[outer]++)
        for (pixel[inner] = interval[inner] = 0; pixel[inner] < size[inner]; pixel[inner]++) {
            for (int a = 0; a < 2; a++)
                at[a] = place_on(grid_axis(b, a), coordinate(centre_of(r, pixel[0], pixel[1]), a),
                                 &interval[a]);
            paint_grid_pixel(&numbers, at, values, r, pixel);
        }
    array_free(numbers.first);
    return true;
}

/* The first pixel whose centre is not before `at`. */
static int pixel_from(double at, double low, double high, int count) {
    return (int)fmin(fmax(ceil((at - low) / (high - low) * count - 0.5), 0), count);
}

typedef struct {
    int first[2], last[2];
} pixel_range;

/* Empty for a box that the slice misses. */
static pixel_range pixels_in(const raster *r, bounding_box box) {
    const bounding_box *w = &r->shown;
    if (box.low.z > w->low.z || box.high.z < w->low.z)
        return (pixel_range){{0}, {0}};
    return (pixel_range){{pixel_from(box.low.x, w->low.x, w->high.x, r->width),
                          pixel_from(box.low.y, w->low.y, w->high.y, r->height)},
                         {pixel_from(box.high.x, w->low.x, w->high.x, r->width),
                          pixel_from(box.high.y, w->low.y, w->high.y, r->height)}};
}

static void paint_tetrahedron(const point corner[4], const double value[4], int tag,
                              const raster *r) {
    const pixel_range pixels = pixels_in(r, box_round(corner, 4));
    point edge[3], dual[3];
    for (int a = 0; a < 3; a++)
        edge[a] = difference(corner[a + 1], corner[0]);
    for (int a = 0; a < 3; a++) {
        dual[a] = cross_product(edge[(a + 1) % 3], edge[(a + 2) % 3]);
        dual[a] = scaled_by(1 / dot_product(dual[a], edge[a]), dual[a]);
    }
    for (int j = pixels.first[1]; j < pixels.last[1]; j++)
        for (int i = pixels.first[0]; i < pixels.last[0]; i++) {
            const point at = difference(centre_of(r, i, j), corner[0]);
            const point xi = {dot_product(dual[0], at), dot_product(dual[1], at),
                              dot_product(dual[2], at)};
            if (xi.x > -1e-9 && xi.y > -1e-9 && xi.z > -1e-9 && xi.x + xi.y + xi.z < 1 + 1e-9)
                set_pixel(r, i, j, tag,
                          value[0] +
                              dot_product(xi, (point){value[1] - value[0], value[2] - value[0],
                                                      value[3] - value[0]}));
        }
}

/* A triangle is drawn as the base of a tetrahedron. */
static void paint_cell(const saved_field *saved, size_t k, const double *values,
                       const simplices *cut, const raster *r) {
    placed_element e;
    place_cell(&saved->cells, k, saved->points, &e);
    const pixel_range pixels = pixels_in(r, element_bounds(&e));
    if (pixels.first[0] == pixels.last[0] || pixels.first[1] == pixels.last[1])
        return;
    point at[MOST_VERTICES] = {{0}}, corner[4];
    double at_vertex[MOST_VERTICES] = {0}, value[4];
    for (int v = 0; v < cut->vertices; v++)
        for (int n = 0; n < elements[e.type].nodes; n++) {
            at[v] = add_scaled(at[v], cut->weight[v][n], e.node[n]);
            at_vertex[v] +=
                r->value ? cut->weight[v][n] * values[nodes_of(&saved->cells, k)[n]] : 0;
        }
    for (int s = 0; s < cut->count; s++) {
        for (int c = 0; c < 4; c++) {
            corner[c] = at[cut->vertex[s][c]];
            value[c] = at_vertex[cut->vertex[s][c]];
        }
        corner[3].z += saved->dimension == 2;
        paint_tetrahedron(corner, value, saved->cells.cells.item[k].tag, r);
    }
}

static bool paint_cells(const saved_field *saved, const double *values, const raster *r) {
    simplices *cuts = array_new(ELEMENT_TYPES, sizeof *cuts);
    for (size_t k = 0; cuts && k < saved->cells.cells.count; k++) {
        const element_type type = type_of(&saved->cells, k);
        if (cuts[type].count == 0)
            cut_into_simplices(type, &cuts[type]);
        paint_cell(saved, k, values, &cuts[type], r);
    }
    array_free(cuts);
    return cuts != NULL;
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
    bounding_box (*bounds)(const saved_field *saved);
    bool (*paint)(const saved_field *saved, const double *values, const raster *r);
} painters[] = {
    [SHAPE_GRID] = {bounds_of_grid, paint_grid},
    [SHAPE_CELLS] = {bounds_of_cells, paint_cells},
    [SHAPE_LATTICE] = {bounds_of_lattice, paint_lattice},
};

bounding_box field_bounds(const saved_field *saved) {
    return painters[saved->shape].bounds(saved);
}

bool paint(const saved_field *saved, const double *values, const raster *r) {
    for (int j = 0; j < r->height; j++)
        for (int i = 0; i < r->width; i++)
            set_pixel(r, i, j, NO_MATERIAL, NAN);
    raster cut = *r;
    cut.shown.low.z = slice_height(saved, r->slice);
    return painters[saved->shape].paint(saved, values, &cut);
}
