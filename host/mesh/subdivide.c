/* New nodes within the cells of a mesh, for a higher order or for cells of half the size.
 *
 * A node is known by its first-order weights on the corners round it, which every cell and face
 * that has it finds alike. It lies where the whole element's own functions put it. */
#include "host/mesh/cells.h"
#include "kernels/memory.h"

#include <stdlib.h>

/* Any weight on a face is a multiple of one over WEIGHT_UNIT. */
enum { MOST_CHILDREN = 10, MOST_NEW_NODES = 125, WEIGHT_UNIT = 576 };

typedef struct {
    point xi;
    int own;                 /* which of the whole's nodes it is, or -1 */
    int weight[MAX_CORNERS]; /* in WEIGHT_UNITs */
    double shape[MAX_NODES_PER_ELEMENT];
} pattern_node;

/* What an element of one type becomes. */
typedef struct {
    int nodes, children;
    pattern_node node[MOST_NEW_NODES];
    struct {
        element_type type;
        int node[MAX_NODES_PER_ELEMENT];
    } child[MOST_CHILDREN];
} pattern;

typedef struct {
    cell_mesh *mesh;
    bool refines, serendipity;
    pattern *of_type[ELEMENT_TYPES];
    lookup made;
} subdivision;

static int node_at(pattern *p, element_type whole, point xi) {
    for (int n = 0; n < p->nodes; n++)
        if (length_of(difference(p->node[n].xi, xi)) < 1e-9)
            return n;
    shape_values linear, own;
    pattern_node *node = &p->node[p->nodes];
    evaluate_functions(first_order(whole), xi, &linear);
    evaluate_functions(whole, xi, &own);
    *node = (pattern_node){.xi = xi, .own = -1};
    for (int i = 0; i < elements[whole].nodes; i++) {
        node->shape[i] = own.value[i];
        if (i < elements[whole].cell->corners)
            node->weight[i] = (int)lround(WEIGHT_UNIT * linear.value[i]);
        if (length_of(difference(elements[whole].cell->node[i], xi)) < 1e-9)
            node->own = i;
    }
    return p->nodes++;
}

static element_type second_order(const reference_cell *own, bool serendipity) {
    return element_with(own, serendipity ? own->corners + own->edges : own->nodes);
}

/* A copy of the cell, shrunk towards a corner by a share, which is 0 for the cell itself. */
static void add_shrunk_child(pattern *p, element_type whole, element_type type, int corner,
                             double share) {
    const point *xi = elements[whole].cell->node;
    p->child[p->children].type = type;
    for (int i = 0; i < elements[type].nodes; i++)
        p->child[p->children].node[i] =
            node_at(p, whole, add_scaled(xi[i], share, difference(xi[corner], xi[i])));
    p->children++;
}

/* Those with four corners in a solid are tetrahedra; any other is of its parent's shape. */
static void add_inner_child(pattern *p, element_type whole, const child_cell *child) {
    const reference_cell *own = elements[whole].cell;
    const element_type type = child->corners == own->corners ? whole
                              : order_of(whole) == 1         ? TETRAHEDRON_4
                                                             : TETRAHEDRON_10;
    p->child[p->children].type = type;
    for (int i = 0; i < elements[type].nodes; i++)
        p->child[p->children].node[i] = node_at(
            p, whole,
            point_among_nodes(own, child->node, first_order(type), elements[type].cell->node[i]));
    p->children++;
}

static const pattern *pattern_for(subdivision *s, element_type whole) {
    const reference_cell *own = elements[whole].cell;
    if (s->of_type[whole])
        return s->of_type[whole];
    pattern *p = s->of_type[whole] = array_new(1, sizeof *p);
    if (p && !s->refines)
        add_shrunk_child(p, whole, order_of(whole) == 2 ? whole : second_order(own, s->serendipity),
                         0, 0);
    for (int c = 0; p && s->refines && c < own->corners; c++)
        add_shrunk_child(p, whole, whole, c, 0.5);
    for (int c = 0; p && s->refines && c < own->inner_children; c++)
        add_inner_child(p, whole, &own->inner_child[c]);
    return p;
}

typedef struct {
    const point *points;
    bounding_box near;
} wanted_node;

/* Keys are only hashes. */
static bool is_near(const void *context, int index) {
    const wanted_node *wanted = context;
    return boxes_meet(wanted->near, (bounding_box){wanted->points[index], wanted->points[index]});
}

/* There is room for the point. On an edge that has collapsed, it is the corner itself. */
static int find_node(subdivision *s, const pattern_node *node, const int *dof,
                     const placed_element *e, bounding_box near) {
    const int corners = elements[e->type].cell->corners;
    uint64_t key = 0;
    for (int c = 0; c < corners; c++)
        key += (uint64_t)node->weight[c] * mix_bits((uint64_t)dof[c] + 1);
    for (int c = 0; c < corners; c++)
        if (key == WEIGHT_UNIT * mix_bits((uint64_t)dof[c] + 1))
            return dof[c];
    if (node->own >= 0 && s->refines)
        return dof[node->own];
    const int next = node->own >= 0 ? dof[node->own] : (int)s->mesh->points.count,
              found = lookup_add(&s->made, key, &(wanted_node){s->mesh->points.item, near}, next);
    if (node->own >= 0 || found != next)
        return node->own >= 0 ? next : found;
    point rise = {0};
    for (int i = 1; i < elements[e->type].nodes; i++)
        rise = add_scaled(rise, node->shape[i], difference(e->node[i], e->node[0]));
    s->mesh->points.item[s->mesh->points.count++] = add_scaled(e->node[0], 1, rise);
    return next;
}

static bool divide_cell(subdivision *s, const cell_list *list, size_t k, cell_list *into) {
    const pattern *p = s->of_type[type_of(list, k)];
    if (!LIST_RESERVE(&s->mesh->points, s->mesh->points.count + (size_t)p->nodes))
        return false;
    placed_element e;
    place_cell(list, k, s->mesh->points.item, &e);
    const bounding_box box = box_round(e.node, (size_t)elements[e.type].nodes);
    int dof[MOST_NEW_NODES], own[MAX_NODES_PER_ELEMENT];
    for (int n = 0; n < p->nodes; n++)
        dof[n] =
            find_node(s, &p->node[n], nodes_of(list, k), &e, box_widened(box, longest_side(box)));
    for (int c = 0; c < p->children; c++) {
        for (int i = 0; i < elements[p->child[c].type].nodes; i++)
            own[i] = dof[p->child[c].node[i]];
        if (!add_cell(into, p->child[c].type, list->cells.item[k].tag, own))
            return false;
    }
    return true;
}

/* Second-order elements go first, so that their neighbours find the nodes that they have. */
static bool divide_list(subdivision *s, cell_list *list) {
    cell_list divided = {0};
    bool ok = true;
    for (int order = 2; order >= 1; order--)
        for (size_t k = 0; ok && k < list->cells.count; k++)
            ok = order_of(type_of(list, k)) != order || divide_cell(s, list, k, &divided);
    cell_list_free(list);
    *list = divided;
    return ok;
}

static bool subdivide(domain *d, subdivision s) {
    cell_list *const lists[] = {&d->mesh.cells, &d->faces, &d->mesh.contact_faces,
                                &d->mesh.sections};
    enum { LISTS = sizeof lists / sizeof(void *) };
    size_t most = 0;
    bool ok = true;
    for (int n = 0; n < LISTS; n++)
        for (size_t k = 0; ok && k < lists[n]->cells.count; k++) {
            const pattern *p = pattern_for(&s, type_of(lists[n], k));
            ok = p != NULL;
            most += ok ? (size_t)(p->nodes - reference_of(lists[n], k)->corners) : 0;
        }
    ok = ok && lookup_init(&s.made, most, is_near);
    for (int n = 0; ok && n < LISTS; n++)
        ok = divide_list(&s, lists[n]);
    for (int type = 0; type < ELEMENT_TYPES; type++)
        array_free(s.of_type[type]);
    lookup_free(&s.made);
    return ok;
}

bool raise_order(domain *d) {
    subdivision s = {.mesh = &d->mesh};
    bool is_needed = false;
    for (size_t k = 0; k < d->mesh.cells.cells.count; k++) {
        s.serendipity |= is_serendipity(type_of(&d->mesh.cells, k));
        is_needed |= order_of(type_of(&d->mesh.cells, k)) == 1;
    }
    for (size_t k = 0; k < d->faces.cells.count; k++)
        is_needed |= order_of(type_of(&d->faces, k)) == 1 && type_of(&d->faces, k) != POINT_1;
    return !is_needed || subdivide(d, s);
}

bool refine_cells(domain *d) {
    return subdivide(d, (subdivision){.mesh = &d->mesh, .refines = true});
}
