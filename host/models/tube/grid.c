/* A plain annular fin lies on a tensor grid. */
#include "host/models/tube/tube.h"

enum { DEFAULT_NODES = 100000 };

static long cells_of_size(double length, double size) {
    return length == 0 ? 0 : (long)fmin(fmax(1, round(length / size)), MAX_NODES);
}

static struct tube_divisions divisions_of_size(const struct tube_geometry *g, point size) {
    return (struct tube_divisions){
        cells_of_size(g->outer_radius - g->inner_radius, size.x),
        cells_of_size(g->layer_thickness, size.x),
        cells_of_size(g->fin_radius - g->outer_radius - g->layer_thickness, size.x),
        cells_of_size(g->fin_thickness / 2, size.y),
        cells_of_size(tube_half_gap(g), size.y),
    };
}

static double node_count(struct tube_divisions d) {
    return (double)(d.wall + 1) * (double)(d.fin_half_thickness + d.half_gap + 1) +
           (double)(d.layer + d.fin) * (double)(d.fin_half_thickness + 1);
}

/* The smallest cells that give at most `nodes`, by bisection. `fixed_y` is their height, or 0. */
static double cell_size_for(const struct tube_geometry *g, double nodes, double fixed_y) {
    double small = 1e-18, large = 1e5;
    for (int k = 0; k < 60; k++) {
        double size = sqrt(small * large);
        if (node_count(divisions_of_size(g, (point){size, fixed_y > 0 ? fixed_y : size, 0})) >
            nodes)
            small = size;
        else
            large = size;
    }
    return large;
}

/* Square cells come first. One more row through a thin fin adds many nodes at once, so the width
 * is then chosen again to come close to the count. */
static struct tube_divisions divisions_for(const struct tube_geometry *g, double nodes) {
    double height = cell_size_for(g, nodes, 0);
    return divisions_of_size(g, (point){cell_size_for(g, nodes, height), height, 0});
}

/* Appends an interval unless it has no cells. Returns the index of the edge at its end. */
static int extend(axis *a, int from, double to, long cells) {
    if (cells == 0)
        return from;
    a->edge[from + 1] = to;
    a->node[from + 1] = a->node[from] + (int)cells;
    return from + 1;
}

static bool choose_divisions(const problem *p, struct tube_divisions *d, fault *f) {
    const finned_tube *tube = p->model;
    const struct tube_mesh *mesh = &tube->mesh;
    *d =
        mesh->divisions.wall >= 0
            ? mesh->divisions
            : divisions_for(&tube->geometry, mesh->nodes < 0 ? DEFAULT_NODES : (double)mesh->nodes);
    long *const counts[] = {&d->wall, &d->layer, &d->fin, &d->fin_half_thickness, &d->half_gap};
    for (size_t k = 0; k < sizeof counts / sizeof *counts; k++)
        *counts[k] = (long)ceil(ldexp((double)*counts[k], p->refinement));
    return node_count(*d) <= MAX_NODES ||
           REFUSE(f, "/model/mesh", "The mesh has %.0f nodes; the limit is %d.", node_count(*d),
                  MAX_NODES);
}

bool describe_tube_grid(const problem *p, domain *d, fault *f) {
    const finned_tube *tube = p->model;
    const struct tube_geometry *g = &tube->geometry;
    tensor_grid *b = &d->grid;
    struct tube_divisions cells;
    if (!choose_divisions(p, &cells, f))
        return false;
    if (!grid_init(b, 2, (grid_index){{2 + (cells.layer > 0), 1 + (cells.half_gap > 0), 0}}))
        return OUT_OF_MEMORY(f);
    b->x.edge[0] = g->inner_radius;
    int outer = extend(&b->x, 0, g->outer_radius, cells.wall);
    int root = extend(&b->x, outer, g->outer_radius + g->layer_thickness, cells.layer);
    int tip = extend(&b->x, root, g->fin_radius, cells.fin);
    int face = extend(&b->y, 0, g->fin_thickness / 2, cells.fin_half_thickness);
    int top = extend(&b->y, face, g->fin_pitch / 2, cells.half_gap);
    for (int j = 0; j < top; j++)
        *patch_entry(b, (grid_index){{0, j, 0}}) = TUBE_MATERIAL;
    for (int i = outer; i < tip; i++)
        *patch_entry(b, (grid_index){{i, 0, 0}}) = i < root ? LAYER_MATERIAL : FIN_MATERIAL;

    set_coordinates(d, AXISYMMETRIC);
    d->order = 1;
    /* Where fins touch, their face is a plane of symmetry and no surface. */
    const bool open = top > face;
    const index_box segments[TUBE_SEGMENTS] = {
        [BORE] = {{{0, 0, 0}}, {{0, top, 0}}},
        [BARE_TUBE] = {{{outer, face, 0}}, {{outer, top, 0}}},
        [LAYER_EDGE] = {{{outer, face, 0}}, {{open ? root : outer, face, 0}}},
        [FIN_FACE] = {{{root, face, 0}}, {{open ? tip : root, face, 0}}},
        [FIN_TIP] = {{{tip, 0, 0}}, {{tip, face, 0}}},
    };
    bool ok = true;
    for (int k = 0; ok && k < TUBE_SEGMENTS; k++)
        ok = grid_add_sides(b, segments[k], k);
    return (ok && measure_grid(d)) || OUT_OF_MEMORY(f);
}
