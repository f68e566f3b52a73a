#include "host/mesh/cells.h"

#include "host/mesh/changes.h"
#include "host/mesh/mirrors.h"

enum { WORTH_SORTING = 3000 };

void renumber_nodes(cell_list *list, const int *number) {
    for (size_t k = 0; k < list->nodes.count; k++)
        list->nodes.item[k] = number[list->nodes.item[k]];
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
    ok = ok && (!from_file || (d->nodes < WORTH_SORTING && !is_worth_factoring(d)) || sort_mesh(d));
    return (ok || OUT_OF_MEMORY(f)) && locate_probes(d, f) && join_contacts(d, f) &&
           (d->order == 1 || add_lower_order_spaces(d) || OUT_OF_MEMORY(f)) && complete_nodes(d, f);
}
