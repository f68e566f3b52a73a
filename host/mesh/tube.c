#include "host/mesh/tube.h"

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
        if (node_count(divisions_of_size(g, (point){size, fixed_y > 0 ? fixed_y : size})) > nodes)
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
    return divisions_of_size(g, (point){cell_size_for(g, nodes, height), height});
}

/* Appends an interval unless it has no cells. Returns the index of the edge at its end. */
static int extend(axis *a, int from, double to, long cells) {
    if (cells == 0)
        return from;
    a->edge[from + 1] = to;
    a->node[from + 1] = a->node[from] + (int)cells;
    return from + 1;
}

bool tube_body(const finned_tube *tube, body *b) {
    const struct tube_geometry *g = &tube->geometry;
    struct tube_divisions d = tube->mesh.divisions;
    if (d.wall < 0)
        d = divisions_for(g, tube->mesh.nodes < 0 ? DEFAULT_NODES : (double)tube->mesh.nodes);
    if (!body_init(b, 2 + (d.layer > 0), 1 + (d.half_gap > 0), TUBE_MATERIALS, TUBE_SEGMENTS))
        return false;
    b->axisymmetric = true;
    b->x.edge[0] = g->inner_radius;
    int outer = extend(&b->x, 0, g->outer_radius, d.wall);
    int root = extend(&b->x, outer, g->outer_radius + g->layer_thickness, d.layer);
    int tip = extend(&b->x, root, g->fin_radius, d.fin);
    int face = extend(&b->y, 0, g->fin_thickness / 2, d.fin_half_thickness);
    int top = extend(&b->y, face, g->fin_pitch / 2, d.half_gap);

    b->materials[TUBE_MATERIAL] = &tube->materials.tube;
    b->materials[LAYER_MATERIAL] = &tube->materials.layer;
    b->materials[FIN_MATERIAL] = &tube->materials.fin;
    for (int j = 0; j < top; j++)
        b->patch[j] = TUBE_MATERIAL;
    for (int i = outer; i < tip; i++)
        b->patch[(size_t)i * (size_t)top] = i < root ? LAYER_MATERIAL : FIN_MATERIAL;

    /* Where fins touch, their face is a plane of symmetry and no surface. */
    bool open = top > face;
    b->segments[BORE] = (segment){0, 0, 0, top, &tube->inside};
    b->segments[BARE_TUBE] = (segment){outer, face, outer, top, &tube->outside};
    b->segments[LAYER_EDGE] = (segment){outer, face, open ? root : outer, face, &tube->outside};
    b->segments[FIN_FACE] = (segment){root, face, open ? tip : root, face, &tube->outside};
    b->segments[FIN_TIP] = (segment){tip, 0, tip, face, &tube->outside};
    return true;
}
