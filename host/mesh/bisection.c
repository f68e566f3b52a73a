/* Local refinement of second-order triangles and tetrahedra, by bisecting their longest edges
 * (Rivara, 1984). An edge is known by its middle node.
 *
 * Each element cuts its marked edges from the longest down. Neighbours agree on that order, so the
 * face between them is cut alike from both sides. */
#include "host/mesh/changes.h"
#include "kernels/memory.h"

enum { NO_EDGE = -1 };

typedef struct {
    cell_mesh *mesh;
    size_t old_nodes;
    double *length; /* of the edge that each old node is the middle of */
    bool *is_marked;
    int ends[ELEMENT_TYPES][MAX_NODES_PER_ELEMENT][2]; /* the corners of each middle node */
    lookup middles;                                    /* of new edges, by their corners */
} bisection;

static void find_ends(bisection *b, element_type type) {
    for (int i = elements[type].cell->corners; i < elements[type].nodes; i++) {
        const unsigned corners = corners_round(elements[type].cell, i);
        b->ends[type][i][0] = __builtin_ctz(corners);
        b->ends[type][i][1] = __builtin_ctz(corners & (corners - 1));
    }
}

static void measure_edges(const bisection *b, const cell_list *list) {
    const point *at = b->mesh->points.item;
    for (size_t k = 0; k < list->cells.count; k++)
        for (int i = reference_of(list, k)->corners; i < nodes_in(list, k); i++) {
            const int *node = nodes_of(list, k), *end = b->ends[type_of(list, k)][i];
            b->length[node[i]] = length_of(difference(at[node[end[0]]], at[node[end[1]]]));
        }
}

static bool is_marked(const bisection *b, int node) {
    return (size_t)node < b->old_nodes && b->is_marked[node];
}

static bool is_longer(const bisection *b, int one, int other) {
    return b->length[one] > b->length[other] || (b->length[one] == b->length[other] && one > other);
}

/* Which of an element's nodes is the middle of its longest edge, or of its longest marked one. */
static int longest_edge(const bisection *b, element_type type, const int *node, bool marked_only) {
    int longest = NO_EDGE;
    for (int i = elements[type].cell->corners; i < elements[type].nodes; i++)
        if ((!marked_only || is_marked(b, node[i])) &&
            (longest == NO_EDGE || is_longer(b, node[i], node[longest])))
            longest = i;
    return longest;
}

/* A cell that is cut at all is cut first along its longest edge, which keeps its angles wide.
 * Returns how many cells are to be cut. */
static size_t spread_marks(const bisection *b, const cell_list *cells) {
    size_t cut = 0;
    for (bool spreads = true; spreads;) {
        spreads = false;
        cut = 0;
        for (size_t k = 0; k < cells->cells.count; k++) {
            const int *node = nodes_of(cells, k);
            if (longest_edge(b, type_of(cells, k), node, true) == NO_EDGE)
                continue;
            bool *mark = &b->is_marked[node[longest_edge(b, type_of(cells, k), node, false)]];
            spreads |= !*mark;
            *mark = true;
            cut++;
        }
    }
    return cut;
}

/* The node between two of an element's own, where its functions put it. NOT_FOUND when memory is
 * short. */
static int node_between(bisection *b, element_type type, const int *node, int one, int other) {
    const point *xi = elements[type].cell->node;
    const int corners = elements[type].cell->corners, next = (int)b->mesh->points.count;
    for (int i = corners; one < corners && other < corners && i < elements[type].nodes; i++)
        if (corners_round(elements[type].cell, i) == (1U << one | 1U << other))
            return node[i];
    const uint64_t first = (uint64_t)node[one], second = (uint64_t)node[other];
    const int found = lookup_add(
        &b->middles, first < second ? first << 32 | second : second << 32 | first, NULL, next);
    if (found != next)
        return found;
    shape_values shape;
    evaluate_functions(type, scaled_by(0.5, add_scaled(xi[one], 1, xi[other])), &shape);
    const point *at = b->mesh->points.item;
    point rise = {0};
    for (int i = 1; i < elements[type].nodes; i++)
        rise = add_scaled(rise, shape.value[i], difference(at[node[i]], at[node[0]]));
    const point made = add_scaled(at[node[0]], 1, rise);
    return LIST_PUSH(&b->mesh->points, made) ? next : NOT_FOUND;
}

/* Each half is the element with the edge's middle in place of one of its ends. */
static bool cut_element(bisection *b, element_type type, int tag, const int *node,
                        cell_list *into) {
    const int middle = longest_edge(b, type, node, true), corners = elements[type].cell->corners;
    if (middle == NO_EDGE)
        return add_cell(into, type, tag, node);
    bool ok = true;
    for (int side = 0; ok && side < 2; side++) {
        int own[MAX_CORNERS] = {0}, half[MAX_NODES_PER_ELEMENT] = {0};
        for (int c = 0; c < corners; c++) {
            own[c] = c == b->ends[type][middle][side] ? middle : c;
            half[c] = node[own[c]];
        }
        for (int i = corners; ok && i < elements[type].nodes; i++) {
            const int *end = b->ends[type][i];
            ok = (half[i] = node_between(b, type, node, own[end[0]], own[end[1]])) != NOT_FOUND;
        }
        ok = ok && cut_element(b, type, tag, half, into);
    }
    return ok;
}

static bool cut_list(bisection *b, cell_list *list) {
    cell_list cut = {0};
    bool ok = true;
    for (size_t k = 0; ok && k < list->cells.count; k++)
        ok = cut_element(b, type_of(list, k), list->cells.item[k].tag, nodes_of(list, k), &cut);
    cell_list_free(list);
    *list = cut;
    return ok;
}

static bool bisect_round(domain *d, const int *marked, size_t count) {
    cell_list *const lists[] = {&d->mesh.cells, &d->faces, &d->mesh.contact_faces};
    bisection b = {.mesh = &d->mesh, .old_nodes = d->mesh.points.count};
    b.length = array_new(b.old_nodes, sizeof *b.length);
    b.is_marked = array_new(b.old_nodes, sizeof *b.is_marked);
    bool ok = b.length && b.is_marked;
    find_ends(&b, LINE_3);
    find_ends(&b, TRIANGLE_6);
    find_ends(&b, TETRAHEDRON_10);
    for (size_t k = 0; ok && k < count; k++)
        if ((size_t)marked[k] < b.old_nodes)
            b.is_marked[marked[k]] = true;
    for (int n = 0; ok && n < 3; n++)
        measure_edges(&b, lists[n]);
    /* A tetrahedron with all its edges cut has 25 new ones, and a triangle 9. */
    ok = ok && lookup_init(&b.middles,
                           25 * spread_marks(&b, lists[0]) +
                               9 * (lists[1]->cells.count + lists[2]->cells.count),
                           NULL);
    for (int n = 0; ok && n < 3; n++)
        ok = cut_list(&b, lists[n]);
    array_free(b.length);
    array_free(b.is_marked);
    lookup_free(&b.middles);
    return ok;
}

bool bisect_edges(domain *d, const index_list *rounds) {
    for (size_t k = 0, first = 0; k < rounds->count; k++) {
        if (rounds->item[k] != END_OF_ROUND)
            continue;
        if (!bisect_round(d, rounds->item + first, k - first))
            return false;
        first = k + 1;
    }
    return true;
}
