/* Which of the cells round a node hang together by their sides: to part them, or to find a pinch.
 */
#include "host/mesh/sides.h"

#include "host/support/sets.h"
#include "kernels/memory.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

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

static void mark_nodes_of_side(const cell_list *cells, int side, bool *marked) {
    int node[MAX_SIDE_NODES];
    for (int i = elements[nodes_of_side(cells, side, node)].nodes; i-- > 0;)
        marked[node[i]] = true;
}

/* Joins the uses of the marked nodes across each side that is not cut. `cut` may be NULL. */
static void group_uses(const parting *p, const side_table *sides, const bool *cut) {
    for (size_t k = 0; k < p->cells->cells.count; k++) {
        if (!touches_cut(p, k))
            continue;
        join_uses(p, k, k);
        for (size_t side = k * MAX_SIDES; side < (k + 1) * MAX_SIDES; side++)
            if (sides->across[side] > (int)side && !(cut && cut[side]))
                join_uses(p, k, (size_t)(sides->across[side] / MAX_SIDES));
    }
}

/* An outer side's two corners beside one of its nodes. */
typedef struct {
    int before, after;
    int next; /* at the same node, counted from 1 */
} side_corner;

/* Round a node of a smooth surface, the outer sides follow each other in one ring. In a plane there
 * are just two. */
static bool is_one_ring(const side_corner *corner, int first) {
    enum { LONGEST_RING = 64 };
    int count = 0, length = 0;
    for (int k = first; k && count <= LONGEST_RING; k = corner[k - 1].next)
        count++;
    if (count == 0 || corner[first - 1].before == corner[first - 1].after || count > LONGEST_RING)
        return count <= 2;
    for (int at = first; length == 0 || at != first; length++) {
        int following = 0, choices = 0;
        for (int k = first; k; k = corner[k - 1].next)
            if (corner[k - 1].before == corner[at - 1].after)
                following = k, choices++;
        if (choices != 1 || length == count)
            return false;
        at = following;
    }
    return length == count;
}

static bool mark_possible_pinches(const side_table *sides, size_t nodes, bool *marked) {
    int *first = array_new(nodes, sizeof(int));
    LIST(side_corner) corners = {0};
    bool ok = first != NULL;
    for (size_t side = 0; ok && side < sides->count; side++) {
        if (sides->across[side] != OUTER_SIDE)
            continue;
        const cell_side *own =
            &reference_of(sides->cells, side / MAX_SIDES)->side[side % MAX_SIDES];
        const int *node = nodes_of(sides->cells, side / MAX_SIDES), n = own->corners;
        for (int i = 0; ok && i < n; i++) {
            int *latest = &first[node[own->corner[i]]];
            ok = LIST_PUSH(&corners, ((side_corner){node[own->corner[(i + n - 1) % n]],
                                                    node[own->corner[(i + 1) % n]], *latest}));
            *latest = (int)corners.count;
        }
    }
    for (size_t p = 0; ok && corners.count > 0 && p < nodes; p++)
        marked[p] = !is_one_ring(corners.item, first[p]);
    array_free(first);
    free(corners.item);
    return ok;
}

bool find_pinch(const side_table *sides, size_t nodes, int *pinch) {
    const index_list *uses = &sides->cells->nodes;
    bool *marked = array_new(nodes, 2 * sizeof *marked);
    const parting p = {sides->cells, marked,
                       uses->count < INT_MAX ? array_new(uses->count, sizeof(int)) : NULL};
    const bool ok = marked && p.sets && mark_possible_pinches(sides, nodes, marked);
    *pinch = NOT_FOUND;
    if (ok && memchr(marked, true, nodes)) {
        bool *has_group = marked + nodes;
        group_uses(&p, sides, NULL);
        for (int use = 0; use < (int)uses->count && *pinch == NOT_FOUND; use++) {
            const int node = uses->item[use];
            if (!marked[node] || set_of(p.sets, use) != use)
                continue;
            *pinch = has_group[node] ? node : NOT_FOUND;
            has_group[node] = true;
        }
    }
    array_free(marked);
    array_free(p.sets);
    return ok;
}

bool split_nodes(domain *d, const side_table *sides, const bool *cut) {
    cell_list *cells = &d->mesh.cells;
    const size_t uses = cells->nodes.count, nodes = d->mesh.points.count;
    bool *on_cut = array_new(nodes, 2 * sizeof *on_cut);
    const parting p = {cells, on_cut, uses < INT_MAX ? array_new(uses, 2 * sizeof(int)) : NULL};
    bool ok = on_cut && p.sets;
    for (int side = 0; ok && side < (int)sides->count; side++)
        if (cut[side])
            mark_nodes_of_side(cells, side, on_cut);
    if (ok)
        group_uses(&p, sides, cut);
    ok = ok && copy_nodes(&d->mesh, &p, on_cut + nodes, p.sets + uses);
    if (ok) {
        move_faces(d, sides, p.sets + uses);
        memcpy(cells->nodes.item, p.sets + uses, uses * sizeof(int));
    }
    array_free(on_cut);
    array_free(p.sets);
    return ok;
}
