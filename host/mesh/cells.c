#include "host/mesh/cells.h"

#include "host/mesh/changes.h"
#include "host/mesh/mirrors.h"
#include "host/mesh/triplets.h"
#include "kernels/memory.h"

#include <stdlib.h>

enum { WORTH_SORTING = 3000 };

void renumber_nodes(cell_list *list, const int *number) {
    for (size_t k = 0; k < list->nodes.count; k++)
        list->nodes.item[k] = number[list->nodes.item[k]];
}

/* `column` receives the number of each free corner, plus one. Returns how many there are. */
static int number_corners(const domain *d, int *column) {
    const cell_list *cells = &d->mesh.cells;
    int count = 0;
    for (size_t k = 0; k < cells->cells.count; k++)
        for (int i = 0; i < reference_of(cells, k)->corners; i++)
            column[nodes_of(cells, k)[i]] = 1;
    for (int p = 0; p < d->dofs; p++)
        column[p] = column[p] && !is_constrained(d, p) ? ++count : 0;
    return count;
}

/* A node takes the mean of the corners round it. */
static bool add_mean(const int *dof, unsigned corners, int node, const int *column,
                     triplet_list *p) {
    for (int c = 0; corners >> c; c++)
        if (corners >> c & 1 && column[dof[c]] &&
            !LIST_PUSH(p, ((triplet){node, column[dof[c]] - 1, 1.0 / __builtin_popcount(corners)})))
            return false;
    return true;
}

bool add_first_order_space(domain *d) {
    const cell_list *cells = &d->mesh.cells;
    int *column = array_new(dof_count(d), sizeof(int));
    bool *done = array_new(dof_count(d), sizeof *done), ok = column && done;
    struct coarse_space *space = &d->coarse.level[d->coarse.count++];
    unsigned round[ELEMENT_TYPES][MAX_NODES_PER_ELEMENT] = {{0}};
    triplet_list p = {0};
    for (int type = 0; type < ELEMENT_TYPES; type++)
        for (int i = 0; i < elements[type].nodes; i++)
            round[type][i] = corners_round(elements[type].cell, i);
    space->columns = ok ? number_corners(d, column) : 0;
    for (size_t k = 0; ok && k < cells->cells.count; k++)
        for (int i = 0; ok && i < nodes_in(cells, k); i++) {
            const int *dof = nodes_of(cells, k);
            if (!done[dof[i]] && !is_constrained(d, dof[i]))
                ok = add_mean(dof, round[type_of(cells, k)][i], dof[i], column, &p);
            done[dof[i]] = true;
        }
    ok = ok && csr_from_triplets(&space->p, (int)d->dofs, &p);
    free(p.item);
    array_free(column);
    array_free(done);
    return ok;
}

bool complete_cells(domain *d, fault *f) {
    const bool from_file = !d->grid.patch;
    clear_mirrors(d);
    bool ok = d->order == 1 || raise_order(d);
    ok = ok &&
         (!from_file || !d->problem->changes || bisect_edges(d, &d->problem->changes->bisected));
    for (int level = 0; ok && from_file && level < d->problem->refinement; level++)
        ok = refine_cells(d);
    d->nodes = d->dofs = (double)d->mesh.points.count;
    d->elements = (double)d->mesh.cells.cells.count;
    ok = ok && (!from_file || d->nodes < WORTH_SORTING || sort_mesh(d));
    return (ok || OUT_OF_MEMORY(f)) && locate_probes(d, f) && join_contacts(d, f) &&
           (d->order == 1 || add_first_order_space(d) || OUT_OF_MEMORY(f)) && complete_nodes(d, f);
}
