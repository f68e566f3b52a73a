/* Every connected part needs something that decides its temperature, or the matrix is singular. */
#include "host/mesh/domain.h"
#include "host/support/sets.h"
#include "host/support/text.h"
#include "kernels/memory.h"

/* Member 0 is the anchor, and member k + 1 is a patch's corner on a grid, or else dof k. */
enum { ANCHOR = 0 };

static bool storage_anchors(const domain *d) {
    return d->problem->analysis.transient && !d->problem->analysis.starts_steady;
}

static bool material_anchors(const domain *d, int index) {
    return storage_anchors(d) ||
           ((dependence(d->materials[index].heat_source) | dependence(d->materials[index].power)) &
            OF_TEMPERATURE);
}

static int corner_at(const tensor_grid *b, grid_index i) {
    return 1 + (i.at[2] * (b->x.intervals + 1) + i.at[0]) * (b->y.intervals + 1) + i.at[1];
}

static void join_patches(const domain *d, int *sets) {
    const tensor_grid *b = &d->grid;
    const index_box patches = all_patches(b);
    FOR_EACH_IN_BOX (i, patches) {
        const int entry = *patch_entry(b, i);
        for (int k = 1; k < 1 << b->dimension && entry != NO_MATERIAL; k++)
            join_sets(sets, corner_at(b, i),
                      corner_at(b, (grid_index){
                                       {i.at[0] + k % 2, i.at[1] + k / 2 % 2, i.at[2] + k / 4}}));
        if (entry >= 0 && material_anchors(d, entry))
            join_sets(sets, ANCHOR, corner_at(b, i));
    }
    for (size_t k = 0; k < b->sides.count; k++)
        if (condition_anchors(d->surfaces.item[b->sides.item[k].surface].condition))
            join_sets(sets, ANCHOR, corner_at(b, b->sides.item[k].corner));
}

static void join_dofs(const domain *d, int *sets) {
    const cell_list *cells = &d->mesh.cells;
    for (size_t k = 0; k < cells->cells.count; k++) {
        const int *dof = nodes_of(cells, k);
        for (int i = 1; i < nodes_in(cells, k); i++)
            join_sets(sets, dof[0] + 1, dof[i] + 1);
        if (material_anchors(d, cells->cells.item[k].tag))
            join_sets(sets, ANCHOR, dof[0] + 1);
    }
    for (size_t k = 0; k < d->faces.cells.count; k++) {
        const int *dof = nodes_of(&d->faces, k);
        const condition *c = d->surfaces.item[d->faces.cells.item[k].tag].condition;
        if (condition_anchors(c) && !is_given(c->temperature) &&
            (!d->exposure || d->exposure[k] > 0) &&
            revolution(d, d->mesh.points.item[dof[0]].x + d->mesh.points.item[dof[1]].x) > 0)
            join_sets(sets, ANCHOR, dof[0] + 1);
    }
    for (size_t k = 0; k < d->constraints.count; k++)
        join_sets(sets, ANCHOR, d->constraints.item[k].dof + 1);
    for (size_t k = 0; k < d->links.count; k++) {
        const thermal_link *link = &d->links.item[k];
        if (is_active(link->conductance) || is_active(link->radiative_area))
            join_sets(sets, link->dof[0] + 1, link->dof[1] + 1);
    }
    for (size_t k = 0; k < d->lumped_nodes.count; k++)
        if (dependence(d->lumped_nodes.item[k].heat) & OF_TEMPERATURE ||
            (storage_anchors(d) && is_active(d->lumped_nodes.item[k].capacitance)))
            join_sets(sets, ANCHOR, (int)k + 1);
}

static bool refuse_part(const domain *d, point at, bool is_whole, fault *f) {
    char part[96] = "the temperature";
    if (!is_whole)
        text_format(part, sizeof part, "the disconnected part at %s", position_in(d, at).text);
    return REFUSE(f, "/model",
                  "Nothing anchors %s, so there is no steady state. Give one of its boundaries a "
                  "temperature, convection with h above 0, or radiation.%s",
                  part,
                  is_whole || d->grid.patch
                      ? ""
                      : " If it touches the rest, join the two in model.contacts.");
}

static point centre_of_patch(const tensor_grid *b, grid_index i) {
    const index_box cells = cells_of_patch(b, i, NO_AXIS);
    return scaled_by(0.5, add_scaled(grid_node(b, cells.low), 1, grid_node(b, cells.high)));
}

static bool find_adrift(const domain *d, int *sets, int members, fault *f) {
    bool is_whole = true;
    for (int k = 1; is_whole && k < members; k++)
        is_whole = set_of(sets, k) != ANCHOR;
    const tensor_grid *b = &d->grid;
    const index_box patches = d->shape == SHAPE_GRID ? all_patches(b) : (index_box){0};
    FOR_EACH_IN_BOX (i, patches)
        if (*patch_entry(b, i) >= 0 && set_of(sets, corner_at(b, i)) != ANCHOR)
            return refuse_part(d, centre_of_patch(b, i), is_whole, f);
    for (int k = 0; d->shape != SHAPE_GRID && k + 1 < members; k++) {
        if (set_of(sets, k + 1) == ANCHOR)
            continue;
        if (d->lumped_nodes.count == 0)
            return refuse_part(d, d->mesh.points.item[k], is_whole, f);
        char pointer[48];
        text_format(pointer, sizeof pointer, "/model/nodes/%d", k);
        return REFUSE(f, pointer,
                      "Nothing anchors the temperature of node \"%s\": no chain of links joins it "
                      "to a sink%s.",
                      excerpt_of(d->lumped_nodes.item[k].name).text,
                      storage_anchors(d) ? ", or to a node with capacitance" : "");
    }
    return true;
}

bool check_anchors(const domain *d, fault *f) {
    const int members = d->shape == SHAPE_GRID
                            ? corner_at(&d->grid, (grid_index){{0, 0, d->grid.z.intervals + 1}})
                            : (int)d->dofs + 1;
    int *sets = array_new((size_t)members, sizeof(int));
    if (!sets)
        return OUT_OF_MEMORY(f);
    (d->shape == SHAPE_GRID ? join_patches : join_dofs)(d, sets);
    bool ok = find_adrift(d, sets, members, f);
    array_free(sets);
    return ok;
}
