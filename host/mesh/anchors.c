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

static bool surface_anchors(const domain *d, int index, bool is_surveyed) {
    const condition *c = d->surfaces.item[index].condition;
    return condition_anchors(c) || (c->radiation.enclosure && !is_surveyed);
}

/* On a grid, a node of a patch's side stands for the corner of that side below it. */
static int member_of(const domain *d, int dof) {
    if (dof == NOT_FOUND || d->shape != SHAPE_GRID)
        return dof + 1;
    grid_index corner = grid_node_of(d, (size_t)dof);
    for (int a = 0; a < d->dimension; a++)
        corner.at[a] = axis_interval(own_axis(&d->grid, a), corner.at[a]);
    return corner_at(&d->grid, corner);
}

static void join_patches(const domain *d, bool is_surveyed, int *sets) {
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
        if (surface_anchors(d, b->sides.item[k].surface, is_surveyed))
            join_sets(sets, ANCHOR, corner_at(b, b->sides.item[k].corner));
}

static void join_dofs(const domain *d, bool is_surveyed, int *sets) {
    const cell_list *cells = &d->mesh.cells;
    int tag = NO_MATERIAL;
    bool anchors = false;
    for (size_t k = 0; k < cells->cells.count; k++) {
        const int *dof = nodes_of(cells, k);
        int root = set_of(sets, dof[0] + 1);
        for (int i = 1, nodes = nodes_in(cells, k); i < nodes; i++)
            if (dof[i] + 1 - sets[dof[i] + 1] != root) { /* as most already are */
                join_sets(sets, root, dof[i] + 1);
                root = set_of(sets, root);
            }
        if (cells->cells.item[k].tag != tag)
            anchors = material_anchors(d, tag = cells->cells.item[k].tag);
        if (anchors)
            join_sets(sets, ANCHOR, dof[0] + 1);
    }
    for (size_t k = 0; k < d->faces.cells.count; k++) {
        const int *dof = nodes_of(&d->faces, k);
        const condition *c = d->surfaces.item[d->faces.cells.item[k].tag].condition;
        if (surface_anchors(d, d->faces.cells.item[k].tag, is_surveyed) &&
            !is_given(c->temperature) && (!d->exposure || d->exposure[k] > 0) &&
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
    return REFUSE(
        f, "/model",
        "Nothing anchors %s, so there is no steady state. Give one of its boundaries a "
        "temperature, convection with h above 0, or radiation that reaches the surroundings.%s",
        part,
        is_whole || d->grid.patch ? ""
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

bool check_anchors(const domain *d, const index_list *in_sight, fault *f) {
    const int members = d->shape == SHAPE_GRID
                            ? corner_at(&d->grid, (grid_index){{0, 0, d->grid.z.intervals + 1}})
                            : (int)d->dofs + 1;
    int *sets = array_new((size_t)members, sizeof(int));
    if (!sets)
        return OUT_OF_MEMORY(f);
    (d->shape == SHAPE_GRID ? join_patches : join_dofs)(d, in_sight != NULL, sets);
    for (size_t k = 0; in_sight && k < in_sight->count; k += 2)
        join_sets(sets, member_of(d, in_sight->item[k]), member_of(d, in_sight->item[k + 1]));
    bool ok = find_adrift(d, sets, members, f);
    array_free(sets);
    return ok;
}
