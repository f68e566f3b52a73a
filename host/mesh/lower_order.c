/* From second order to first, for multigrid. Each node that is no corner lies half-way between two
 * others, and is dropped by taking their mean.
 *
 * A smoother leaves errors that vary along a stretched cell. So there the nodes across the cell go
 * first, and those along it stay for another level or two: this is semi-coarsening. */
#include "host/mesh/cells.h"
#include "host/mesh/triplets.h"
#include "kernels/memory.h"

#include <stdlib.h>

/* A cell is stretched past this ratio; and a level must keep this share of its middle nodes. */
static const double least_stretch = 3, least_kept = 0.1;

typedef struct {
    int rank; /* the corners round it: 1 for a corner, 2 on an edge, and so on; 0 until it is met */
    int parent[2];
    float span;      /* between those */
    int row, column; /* of the level at hand, plus one; 0 where it has none */
} middle_node;

typedef struct {
    int count, pair[3][2], rank;
} parent_pairs;

static parent_pairs pairs_round(element_type type, int i) {
    const reference_cell *own = elements[type].cell;
    const unsigned round = corners_round(own, i);
    parent_pairs found = {.rank = __builtin_popcount(round)};
    for (int a = 0; a < elements[type].nodes; a++)
        for (int b = 0; b < a; b++) {
            const unsigned of_a = corners_round(own, a), of_b = corners_round(own, b);
            if ((of_a | of_b) != round || of_a & of_b || 2 * __builtin_popcount(of_a) != found.rank)
                continue;
            found.pair[found.count][0] = a;
            found.pair[found.count++][1] = b;
        }
    return found;
}

/* The nearest pair. Where cells have collapsed, the least rank counts, so that parents rank lower.
 */
static void choose_parents(const cell_mesh *mesh, const int *dof, const parent_pairs *pairs,
                           middle_node *node) {
    if (pairs->rank == 1)
        node->rank = 1;
    for (int n = 0; n < pairs->count; n++) {
        const int a = dof[pairs->pair[n][0]], b = dof[pairs->pair[n][1]];
        const float span = (float)length_of(difference(mesh->points.item[a], mesh->points.item[b]));
        if (node->rank == 0 || pairs->rank < node->rank ||
            (pairs->rank == node->rank && span < node->span))
            *node = (middle_node){.rank = pairs->rank, .parent = {a, b}, .span = span};
    }
}

static void find_parents(const cell_mesh *mesh, middle_node *nodes) {
    const cell_list *cells = &mesh->cells;
    parent_pairs pairs[ELEMENT_TYPES][MAX_NODES_PER_ELEMENT] = {{{0}}};
    for (size_t k = 0; k < cells->cells.count; k++)
        for (int i = 0; i < nodes_in(cells, k); i++) {
            parent_pairs *own = &pairs[type_of(cells, k)][i];
            *own = own->rank ? *own : pairs_round(type_of(cells, k), i);
            choose_parents(mesh, nodes_of(cells, k), own, &nodes[nodes_of(cells, k)[i]]);
        }
}

/* Marks the columns of the nodes that lie along a stretched cell. Returns how many those are. */
static int keep_along_cells(const domain *d, middle_node *nodes) {
    const cell_list *cells = &d->mesh.cells;
    int kept = 0;
    for (size_t k = 0; k < cells->cells.count; k++) {
        const int *dof = nodes_of(cells, k), corners = reference_of(cells, k)->corners;
        double shortest = INFINITY;
        for (int i = corners; i < nodes_in(cells, k); i++)
            if (nodes[dof[i]].row && nodes[dof[i]].rank > 1)
                shortest = fmin(shortest, nodes[dof[i]].span);
        for (int i = corners; corners > d->dimension + 1 && i < nodes_in(cells, k); i++) {
            middle_node *node = &nodes[dof[i]];
            const bool stays = node->row && node->rank > 1 && node->span > least_stretch * shortest;
            kept += stays && !node->column;
            node->column |= stays;
        }
    }
    return kept;
}

static bool add_weights(const domain *d, const middle_node *nodes, int row, int from, double weight,
                        triplet_list *p) {
    const middle_node *node = &nodes[from];
    if (node->column)
        return LIST_PUSH(p, ((triplet){row, node->column - 1, weight}));
    return node->rank <= 1 || is_constrained(d, from) ||
           (add_weights(d, nodes, row, node->parent[0], weight / 2, p) &&
            add_weights(d, nodes, row, node->parent[1], weight / 2, p));
}

/* The level's columns become the next one's rows. */
static bool add_space(domain *d, middle_node *nodes, bool *is_last) {
    const int rows = d->coarse.count ? d->coarse.level[d->coarse.count - 1].columns : (int)d->dofs;
    struct coarse_space *space = &d->coarse.level[d->coarse.count++];
    int middles = 0;
    for (int n = 0; n < d->dofs; n++)
        middles += nodes[n].row && nodes[n].rank > 1;
    *is_last =
        d->coarse.count == COARSE_SPACES || keep_along_cells(d, nodes) <= least_kept * middles;
    for (middle_node *node = nodes; node < nodes + dof_count(d); node++)
        node->column =
            node->row && (node->rank == 1 || (node->column && !*is_last)) ? ++space->columns : 0;
    triplet_list p = {0};
    bool ok = true;
    for (int n = 0; ok && n < d->dofs; n++)
        ok = !nodes[n].row || add_weights(d, nodes, nodes[n].row - 1, n, 1, &p);
    ok = ok && csr_from_triplets(&space->p, rows, &p);
    free(p.item);
    for (middle_node *node = nodes; node < nodes + dof_count(d); node++) {
        node->row = node->column;
        node->column = 0;
    }
    return ok;
}

bool add_lower_order_spaces(domain *d) {
    middle_node *nodes = array_new(dof_count(d), sizeof *nodes);
    bool ok = nodes != NULL, is_last = false;
    if (ok)
        find_parents(&d->mesh, nodes);
    for (int n = 0; ok && n < d->dofs; n++)
        nodes[n].row = is_constrained(d, n) ? 0 : n + 1;
    while (ok && !is_last)
        ok = add_space(d, nodes, &is_last);
    array_free(nodes);
    return ok;
}
