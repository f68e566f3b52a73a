/* A tensor grid as a mesh of cells. Where a contact covers only part of its line or plane, the
 * nodes along the rest become one with their twins. */
#include "host/mesh/cells.h"
#include "host/mesh/grid.h"
#include "host/support/sets.h"
#include "kernels/memory.h"

/* `number` receives each grid dof's place among the mesh's points. */
static bool merge_nodes(domain *d, int *twins, int *number) {
    for (size_t k = 0; k < d->links.count; k++)
        if (isinf(d->links.item[k].conductance.constant))
            join_sets(twins, d->links.item[k].dof[0], d->links.item[k].dof[1]);
    for (const dof_range *run = d->node_runs.item; run < d->node_runs.item + d->node_runs.count;
         run++)
        for (int p = (int)run->first; p < (int)(run->first + run->count); p++) {
            const int first = set_of(twins, p);
            number[p] = first < p ? number[first] : (int)d->mesh.points.count;
            if (first == p &&
                !LIST_PUSH(&d->mesh.points, grid_node(&d->grid, grid_node_of(d, (size_t)p))))
                return false;
        }
    return true;
}

static void renumber_links(domain *d, const int *number) {
    size_t kept = 0;
    for (size_t k = 0; k < d->links.count; k++) {
        const thermal_link link = d->links.item[k];
        if (number[link.dof[0]] != number[link.dof[1]])
            d->links.item[kept++] = (thermal_link){
                .dof = {number[link.dof[0]], number[link.dof[1]]}, .conductance = link.conductance};
    }
    d->links.count = kept;
}

bool list_grid_cells(domain *d) {
    int *twins = array_new(dof_count(d), sizeof(int)),
        *number = d->mesh.dof_of_grid_dof = array_new(dof_count(d), sizeof(int));
    bool ok = twins && number && merge_nodes(d, twins, number);
    const index_box patches = all_patches(&d->grid);
    FOR_EACH_IN_BOX (i, patches)
        ok = ok && (patch_material(&d->grid, i) == NO_MATERIAL ||
                    add_grid_elements(d, i, NO_AXIS, patch_material(&d->grid, i), &d->mesh.cells));
    if (ok) {
        renumber_nodes(&d->mesh.cells, number);
        renumber_nodes(&d->faces, number);
        renumber_links(d, number);
    }
    d->shape = SHAPE_CELLS;
    d->node_runs.count = 0;
    array_free(twins);
    return ok;
}
