#include "host/mesh/sides.h"

#include "host/support/sets.h"
#include "kernels/memory.h"

#include <limits.h>
#include <string.h>

static corner_set corners_of_side(const cell_list *cells, int side) {
    const size_t k = (size_t)(side / MAX_SIDES);
    const cell_side *own = &reference_of(cells, k)->side[side % MAX_SIDES];
    return corner_set_of(nodes_of(cells, k), own->corner, own->corners);
}

typedef struct {
    const cell_list *cells;
    corner_set corners;
} wanted_side;

static bool has_corners(const void *context, int side) {
    const wanted_side *wanted = context;
    const corner_set own = corners_of_side(wanted->cells, side);
    return same_corners(&own, &wanted->corners);
}

static int index_side(const side_table *sides, corner_set corners, int side) {
    lookup table = sides->table;
    return lookup_add(&table, hash_corners(&corners), &(wanted_side){sides->cells, corners}, side);
}

int side_with(const side_table *sides, corner_set corners) {
    return index_side(sides, corners, NOT_FOUND);
}

enum { SIDES_AT_ONCE = 4 * MAX_SIDES };

/* A side that has collapsed to a line or a point is none. */
static void pair_sides(const side_table *sides, int first, int count) {
    corner_set corners[SIDES_AT_ONCE];
    for (int side = first; side < first + count; side++) {
        const reference_cell *own = reference_of(sides->cells, (size_t)(side / MAX_SIDES));
        corner_set *set = &corners[side - first];
        set->count = 0;
        if (side % MAX_SIDES < own->sides)
            *set = corners_of_side(sides->cells, side);
        sides->across[side] = set->count < own->dimension ? NO_SIDE : OUTER_SIDE;
        lookup_prefetch(&sides->table, hash_corners(set));
    }
    for (int side = first; side < first + count; side++) {
        const int other =
            sides->across[side] == NO_SIDE ? side : index_side(sides, corners[side - first], side);
        if (other != side) {
            sides->across[other] = side;
            sides->across[side] = other;
        }
    }
}

bool find_sides(const cell_list *cells, side_table *sides) {
    size_t present = 0;
    for (size_t k = 0; k < cells->cells.count; k++)
        present += (size_t)reference_of(cells, k)->sides;
    *sides = (side_table){.cells = cells, .count = MAX_SIDES * cells->cells.count};
    if (!(sides->across = array_unset(sides->count, sizeof(int))) ||
        !lookup_init(&sides->table, present, has_corners))
        return false;
    for (int first = 0, count = (int)sides->count; first < count; first += SIDES_AT_ONCE)
        pair_sides(sides, first, count - first < SIDES_AT_ONCE ? count - first : SIDES_AT_ONCE);
    return true;
}

void side_table_free(side_table *sides) {
    array_free(sides->across);
    lookup_free(&sides->table);
}

element_type nodes_of_side(const cell_list *cells, int side, int *nodes) {
    const size_t k = (size_t)(side / MAX_SIDES);
    const element_type type = side_element(type_of(cells, k), side % MAX_SIDES, nodes);
    for (int i = 0; i < elements[type].nodes; i++)
        nodes[i] = nodes_of(cells, k)[nodes[i]];
    return type;
}

bool add_side(cell_list *faces, const cell_list *cells, int side, int tag) {
    int nodes[MAX_SIDE_NODES];
    const element_type type = nodes_of_side(cells, side, nodes);
    return add_cell(faces, type, tag, nodes);
}

/* A use is one node of one cell, by its place in the cell list. */
typedef struct {
    const cell_list *cells;
    const bool *on_cut; /* by node */
    int *sets;          /* of uses that stay one node */
} parting;

static bool touches_cut(const parting *p, size_t k) {
    bool any = false;
    for (int i = 0; i < nodes_in(p->cells, k); i++)
        any |= p->on_cut[nodes_of(p->cells, k)[i]];
    return any;
}

static void join_uses(const parting *p, size_t a, size_t b) {
    const int *first = nodes_of(p->cells, a), *second = nodes_of(p->cells, b),
              *all = p->cells->nodes.item;
    for (const int *i = first; i < first + nodes_in(p->cells, a); i++)
        for (const int *j = second; p->on_cut[*i] && j < second + nodes_in(p->cells, b); j++)
            if (*i == *j)
                join_sets(p->sets, (int)(i - all), (int)(j - all));
}

/* The first group keeps the node. `number` receives the node of each use. */
static bool copy_nodes(cell_mesh *mesh, const parting *p, bool *taken, int *number) {
    for (int use = 0; use < (int)mesh->cells.nodes.count; use++) {
        const int node = mesh->cells.nodes.item[use],
                  first = p->on_cut[node] ? set_of(p->sets, use) : use;
        const point at = mesh->points.item[node];
        const bool is_copy = p->on_cut[node] && first == use && taken[node];
        number[use] = first < use ? number[first] : is_copy ? (int)mesh->points.count : node;
        taken[node] = true;
        if (is_copy && !LIST_PUSH(&mesh->points, at))
            return false;
    }
    return true;
}

static void move_faces(domain *d, const side_table *sides, const int *number) {
    const cell_list *cells = &d->mesh.cells;
    for (size_t k = 0; k < d->faces.cells.count; k++) {
        const int side = side_with(sides, corners_of(&d->faces, k));
        const size_t owner = (size_t)(side / MAX_SIDES);
        int *node = nodes_of(&d->faces, k);
        for (int i = 0; side != NOT_FOUND && i < nodes_in(&d->faces, k); i++)
            for (int j = 0; j < nodes_in(cells, owner); j++)
                if (nodes_of(cells, owner)[j] == node[i]) {
                    node[i] = number[cells->cells.item[owner].first + (size_t)j];
                    break;
                }
    }
}

bool split_nodes(domain *d, const side_table *sides, const bool *cut) {
    cell_list *cells = &d->mesh.cells;
    const size_t uses = cells->nodes.count, nodes = d->mesh.points.count;
    bool *on_cut = array_new(nodes, 2 * sizeof *on_cut);
    const parting p = {cells, on_cut, uses < INT_MAX ? array_new(uses, 2 * sizeof(int)) : NULL};
    bool ok = on_cut && p.sets;
    for (int side = 0; ok && side < (int)sides->count; side++) {
        int node[MAX_SIDE_NODES];
        for (int i = cut[side] ? elements[nodes_of_side(cells, side, node)].nodes : 0; i-- > 0;)
            on_cut[node[i]] = true;
    }
    for (size_t k = 0; ok && k < cells->cells.count; k++) {
        if (!touches_cut(&p, k))
            continue;
        join_uses(&p, k, k);
        for (size_t side = k * MAX_SIDES; side < (k + 1) * MAX_SIDES; side++)
            if (sides->across[side] >= 0 && !cut[side])
                join_uses(&p, k, (size_t)(sides->across[side] / MAX_SIDES));
    }
    ok = ok && copy_nodes(&d->mesh, &p, on_cut + nodes, p.sets + uses);
    if (ok) {
        move_faces(d, sides, p.sets + uses);
        memcpy(cells->nodes.item, p.sets + uses, uses * sizeof(int));
    }
    array_free(on_cut);
    array_free(p.sets);
    return ok;
}
