/* A plane's cut through a solid. A cell of first order is taken to be convex, so that it is cut in
 * one polygon. One of second order is first divided into tetrahedra. */
#include "kernels/memory.h"
#include "server/views/simplices.h"
#include "server/views/triangles.h"

enum { MOST_CROSSINGS = 12 };

typedef struct {
    point at;
    double value, height; /* above the plane */
} sample;

typedef struct {
    const drawn_body *body;
    point normal;
    double offset;
    simplices *divisions; /* by element type */
    triangle_list *out;
} cutter;

static sample between(sample a, double share, sample b) {
    return (sample){add_scaled(a.at, share, difference(b.at, a.at)),
                    a.value + share * (b.value - a.value), 0};
}

/* From here on, `height` is the angle round the polygon's centre. */
static void sort_round_centre(sample *crossing, int count, point normal) {
    point centre = {0};
    for (int k = 0; k < count; k++)
        centre = add_scaled(centre, 1.0 / count, crossing[k].at);
    const point u = difference(crossing[0].at, centre), v = cross_product(normal, u);
    for (int k = 0; k < count; k++) {
        sample next = crossing[k];
        const point from_centre = difference(next.at, centre);
        next.height = atan2(dot_product(from_centre, v), dot_product(from_centre, u));
        int slot = k;
        for (; slot > 0 && crossing[slot - 1].height > next.height; slot--)
            crossing[slot] = crossing[slot - 1];
        crossing[slot] = next;
    }
}

/* Two sides run along each edge, in opposite senses, so just one of them rises through the plane.
 */
static void cut_convex(const cutter *c, const reference_cell *shape, const sample *corner,
                       int tag) {
    sample crossing[MOST_CROSSINGS];
    int count = 0, vertex[MOST_CROSSINGS];
    for (const cell_side *side = shape->side; side < shape->side + shape->sides; side++)
        for (int k = 0; k < side->corners; k++) {
            const sample a = corner[side->corner[k]],
                         b = corner[side->corner[(k + 1) % side->corners]];
            if (a.height < 0 && b.height >= 0)
                crossing[count++] = between(a, a.height / (a.height - b.height), b);
        }
    if (count < 3)
        return;
    sort_round_centre(crossing, count, c->normal);
    for (int k = 0; k < count; k++)
        vertex[k] = add_vertex(c->out, crossing[k].at, crossing[k].value);
    for (int k = 2; k < count; k++)
        add_polygon(c->out, TRIANGLE_3, (int[]){vertex[0], vertex[k - 1], vertex[k]}, tag);
}

static void cut_curved(const cutter *c, element_type type, const sample *node, int tag) {
    simplices *division = &c->divisions[type];
    if (division->count == 0)
        cut_into_simplices(type, division);
    sample vertex[MOST_VERTICES] = {0}, corner[4];
    for (int v = 0; v < division->vertices; v++)
        for (int n = 0; n < elements[type].nodes; n++) {
            const double weight = division->weight[v][n];
            vertex[v] = (sample){add_scaled(vertex[v].at, weight, node[n].at),
                                 vertex[v].value + weight * node[n].value,
                                 vertex[v].height + weight * node[n].height};
        }
    for (int s = 0; s < division->count; s++) {
        for (int k = 0; k < 4; k++)
            corner[k] = vertex[division->vertex[s][k]];
        cut_convex(c, &reference_tetrahedron, corner, tag);
    }
}

static void cut_cell(void *context, element_type type, int tag, const int *nodes) {
    const cutter *c = context;
    const int count = elements[type].nodes;
    int below = 0;
    for (int i = 0; i < count; i++)
        below += dot_product(c->normal, c->body->points[nodes[i]]) < c->offset;
    if (below == 0 || below == count)
        return;
    sample node[MAX_NODES_PER_ELEMENT] = {0};
    for (int i = 0; i < count; i++) {
        const point at = c->body->points[nodes[i]];
        node[i] = (sample){at, c->body->values[nodes[i]], dot_product(c->normal, at) - c->offset};
    }
    if (order_of(type) == 1)
        cut_convex(c, elements[type].cell, node, tag);
    else
        cut_curved(c, type, node, tag);
}

void find_cut(const drawn_body *body, point normal, double offset, triangle_list *t) {
    const double size = length_of(normal);
    cutter c = {body, scaled_by(1 / size, normal), offset / size,
                array_new(ELEMENT_TYPES, sizeof(simplices)), t};
    if (!c.divisions || !body_for_each_cell(body, cut_cell, &c))
        t->failed = true;
    array_free(c.divisions);
}
