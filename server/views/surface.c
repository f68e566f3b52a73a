/* The surface of a solid, in two passes and little memory. Each side's hash is added, by exclusive
 * or, to its lowest node. A side that two cells share cancels there, so only the few sides at nodes
 * where something is left need to be listed and sorted. */
#include "host/support/lookup.h"
#include "kernels/memory.h"
#include "server/views/triangles.h"

#include <stdlib.h>

typedef struct {
    uint64_t hash;
    element_type type;
    int tag, node[MAX_SIDE_NODES];
} listed_side;

typedef struct {
    uint64_t *unpaired; /* by node */
    LIST(listed_side) sides;
    bool is_listing, failed;
} side_search;

static void visit_sides(void *context, element_type type, int tag, const int *nodes) {
    side_search *search = context;
    const reference_cell *shape = elements[type].cell;
    uint64_t of_corner[MAX_CORNERS] = {0};
    for (int c = 0; c < shape->corners; c++)
        of_corner[c] = mix_bits((uint64_t)nodes[c] + 1);
    for (int k = 0; k < shape->sides; k++) {
        uint64_t hash = 0;
        int lowest = INT32_MAX;
        for (int c = 0; c < shape->side[k].corners; c++) {
            const int corner = shape->side[k].corner[c];
            hash += of_corner[corner];
            lowest = nodes[corner] < lowest ? nodes[corner] : lowest;
        }
        if (!search->is_listing) {
            search->unpaired[lowest] ^= mix_bits(hash);
        } else if (search->unpaired[lowest] != 0) {
            listed_side side = {.hash = hash, .tag = tag};
            side.type = side_element(type, k, side.node);
            for (int i = 0; i < elements[side.type].nodes; i++)
                side.node[i] = nodes[side.node[i]];
            search->failed |= !LIST_PUSH(&search->sides, side);
        }
    }
}

static int by_hash(const void *a, const void *b) {
    const uint64_t first = ((const listed_side *)a)->hash, second = ((const listed_side *)b)->hash;
    return (first > second) - (first < second);
}

/* `vertex_of` holds each node's vertex plus one, or 0. */
static void add_side(const drawn_body *body, const listed_side *side, int *vertex_of,
                     triangle_list *t) {
    int vertices[MAX_SIDE_NODES] = {0};
    for (int i = 0; i < elements[side->type].nodes; i++) {
        const int node = side->node[i];
        if (vertex_of[node] == 0)
            vertex_of[node] =
                1 + add_vertex(t, body->points[node], body->values ? body->values[node] : 0);
        vertices[i] = vertex_of[node] - 1;
    }
    add_polygon(t, side->type, vertices, side->tag);
}

void find_surface(const drawn_body *body, triangle_list *t) {
    side_search search = {.unpaired = array_new(body->nodes, sizeof(uint64_t))};
    int *vertex_of = array_new(body->nodes, sizeof(int));
    bool ok = search.unpaired && vertex_of && body_for_each_cell(body, visit_sides, &search);
    search.is_listing = true;
    ok = ok && body_for_each_cell(body, visit_sides, &search) && !search.failed;
    listed_side *side = search.sides.item;
    const size_t count = ok ? search.sides.count : 0;
    if (count > 0)
        qsort(side, count, sizeof *side, by_hash);
    for (size_t k = 0; k < count; k++)
        if (k + 1 < count && side[k].hash == side[k + 1].hash)
            k++;
        else
            add_side(body, &side[k], vertex_of, t);
    t->failed |= !ok;
    free(side);
    array_free(search.unpaired);
    array_free(vertex_of);
}
