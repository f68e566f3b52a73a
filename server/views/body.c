#include "server/views/body.h"

#include "host/mesh/lattice.h"
#include "kernels/memory.h"

/* A lattice is drawn as a cube round each node. The body's nodes are the cubes' corners. */
static void for_each_cube(const lattice *l, cell_visitor *visit, void *context) {
    for (int k = 0; k < l->size[2]; k++)
        for (int j = 0; j < l->size[1]; j++)
            for (int i = 0; i < l->size[0]; i++) {
                int nodes[MAX_CORNERS];
                for (int c = 0; c < MAX_CORNERS; c++) {
                    const point by = reference_hexahedron.node[c];
                    nodes[c] =
                        i + (int)by.x +
                        (l->size[0] + 1) * (j + (int)by.y + (l->size[1] + 1) * (k + (int)by.z));
                }
                if (lattice_has(l, i, j, k))
                    visit(context, HEXAHEDRON_8, 0, nodes);
            }
}

typedef struct {
    const double *next; /* the value of the cube */
    double *mean;
    unsigned char *cubes;
} corner_means;

static void add_cube(void *context, element_type type, int tag, const int *nodes) {
    corner_means *m = context;
    (void)type, (void)tag;
    for (int c = 0; c < MAX_CORNERS; c++)
        m->mean[nodes[c]] += (*m->next - m->mean[nodes[c]]) / ++m->cubes[nodes[c]];
    m->next++;
}

static bool open_lattice(drawn_body *body) {
    const lattice *l = &body->saved->lattice;
    const size_t nx = (size_t)l->size[0] + 1, ny = (size_t)l->size[1] + 1;
    body->nodes = nx * ny * ((size_t)l->size[2] + 1);
    body->points = body->own_points = array_unset(body->nodes, sizeof(point));
    corner_means m = {body->values, array_new(body->nodes, sizeof(double)),
                      array_new(body->nodes, 1)};
    const bool ok = body->points && m.mean && m.cubes;
    for (size_t p = 0; ok && p < body->nodes; p++) {
        const size_t line = p / nx, layer = line / ny;
        body->own_points[p] = add_scaled(
            point_from(l->origin), l->spacing,
            (point){(double)(p % nx) - 0.5, (double)(line % ny) - 0.5, (double)layer - 0.5});
    }
    body->own_values = m.mean;
    if (ok && body->values) {
        for_each_cube(l, add_cube, &m);
        body->values = m.mean;
    }
    array_free(m.cubes);
    return ok;
}

static void add_point(void *context, point at) {
    point **next = context;
    *(*next)++ = at;
}

bool body_open(const saved_field *saved, drawn_body *body) {
    *body = (drawn_body){
        .saved = saved, .nodes = saved->nodes, .points = saved->points, .values = saved->values};
    if (saved->shape == SHAPE_LATTICE)
        return open_lattice(body);
    if (saved->shape == SHAPE_CELLS)
        return true;
    point *next = array_unset(saved->nodes, sizeof(point));
    body->points = body->own_points = next;
    if (next)
        shape_of_field(saved)->for_each_point(saved, add_point, &next);
    return body->points != NULL;
}

void body_close(drawn_body *body) {
    array_free(body->own_points);
    array_free(body->own_values);
}

bool body_for_each_cell(const drawn_body *body, cell_visitor *visit, void *context) {
    if (body->saved->shape != SHAPE_LATTICE)
        return shape_of_field(body->saved)->for_each_cell(body->saved, visit, context);
    for_each_cube(&body->saved->lattice, visit, context);
    return true;
}

void body_place_cell(const drawn_body *body, element_type type, const int *nodes,
                     placed_element *e) {
    e->type = type;
    for (int i = 0; i < elements[type].nodes; i++)
        e->node[i] = body->points[nodes[i]];
}
