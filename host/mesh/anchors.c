/* Every connected part needs something that decides its temperature, or the matrix is singular. */
#include "host/mesh/domain.h"
#include "host/support/sets.h"
#include "host/support/text.h"
#include "kernels/memory.h"

/* Member 0 is the anchor, and member k + 1 is a patch's corner on a grid, or else dof k. */
enum { ANCHOR = 0 };

static bool material_anchors(const domain *d, int index) {
    return d->problem->analysis.transient ||
           (dependence(d->materials[index].heat_source) & OF_TEMPERATURE);
}

static int corner_at(const tensor_grid *b, int i, int j) {
    return 1 + i * (b->y.intervals + 1) + j;
}

static void join_patches(const domain *d, int *sets) {
    const tensor_grid *b = &d->grid;
    for (int i = 0; i < b->x.intervals; i++)
        for (int j = 0; j < b->y.intervals; j++) {
            const int index = grid_patch(b, i, j);
            for (int k = 1; k < 4 && (index != NO_MATERIAL || grid_joint(b, i, j) != NO_JOINT); k++)
                join_sets(sets, corner_at(b, i, j), corner_at(b, i + k / 2, j + k % 2));
            if (index != NO_MATERIAL && material_anchors(d, index))
                join_sets(sets, ANCHOR, corner_at(b, i, j));
        }
    for (size_t k = 0; k < b->segments.count; k++) {
        const segment *run = &b->segments.item[k];
        const int di = run->x1 > run->x0, dj = !di;
        for (int i = run->x0, j = run->y0; i < run->x1 || j < run->y1; i += di, j += dj)
            if (condition_anchors(d->surfaces.item[run->surface].condition) &&
                grid_exposes(b, i, j, di))
                join_sets(sets, ANCHOR, corner_at(b, i, j));
    }
}

static void join_dofs(const domain *d, int *sets) {
    for (size_t k = 0; k < d->mesh.cells.count; k++) {
        const cell *c = &d->mesh.cells.item[k];
        for (int i = 1; i < 4 && c->corner[i] != NO_DOF; i++)
            join_sets(sets, c->corner[0] + 1, c->corner[i] + 1);
        if (material_anchors(d, c->material))
            join_sets(sets, ANCHOR, c->corner[0] + 1);
    }
    for (size_t k = 0; k < d->edges.count; k++) {
        const surface_edge *edge = &d->edges.item[k];
        const condition *c = d->surfaces.item[edge->surface].condition;
        if (condition_anchors(c) && revolution(d, edge->at[0].x + edge->at[1].x) > 0)
            join_sets(sets, ANCHOR, edge->dof[0] + 1);
    }
    for (size_t k = 0; k < d->constraints.count; k++)
        join_sets(sets, ANCHOR, d->constraints.item[k].dof + 1);
    for (size_t k = 0; k < d->links.count; k++) {
        const thermal_link *link = &d->links.item[k];
        if (is_active(link->conductance) || is_active(link->radiative_area))
            join_sets(sets, link->dof[0] + 1, link->dof[1] + 1);
    }
    for (size_t k = 0; d->problem->analysis.transient && k < d->lumped_nodes.count; k++)
        if (is_active(d->lumped_nodes.item[k].capacitance))
            join_sets(sets, ANCHOR, (int)k + 1);
}

static bool refuse_part(point at, bool is_whole, fault *f) {
    char part[96] = "the temperature";
    if (!is_whole)
        text_format(part, sizeof part, "the disconnected part at (%g, %g) m", at.x, at.y);
    return REFUSE(f, "/model",
                  "Nothing anchors %s, so there is no steady state. Give one of its boundaries a "
                  "temperature, convection with h above 0, or radiation.",
                  part);
}

static bool find_adrift(const domain *d, int *sets, int members, fault *f) {
    bool is_whole = true;
    for (int k = 1; k < members; k++)
        is_whole &= set_of(sets, k) != ANCHOR;
    const tensor_grid *b = &d->grid;
    for (int i = 0; d->shape == SHAPE_GRID && i < b->x.intervals; i++)
        for (int j = 0; j < b->y.intervals; j++)
            if (grid_patch(b, i, j) != NO_MATERIAL && set_of(sets, corner_at(b, i, j)) != ANCHOR)
                return refuse_part(
                    grid_swap_axes(b, (point){(b->x.edge[i] + b->x.edge[i + 1]) / 2,
                                              (b->y.edge[j] + b->y.edge[j + 1]) / 2}),
                    is_whole, f);
    for (int k = 0; d->shape != SHAPE_GRID && k + 1 < members; k++) {
        if (set_of(sets, k + 1) == ANCHOR)
            continue;
        if (d->lumped_nodes.count == 0)
            return refuse_part(d->mesh.points.item[k], is_whole, f);
        char pointer[48];
        text_format(pointer, sizeof pointer, "/model/nodes/%d", k);
        return REFUSE(f, pointer,
                      "Nothing anchors the temperature of node \"%s\": no chain of links joins it "
                      "to a sink%s.",
                      excerpt_of(d->lumped_nodes.item[k].name).text,
                      d->problem->analysis.transient ? ", or to a node with capacitance" : "");
    }
    return true;
}

bool check_anchors(const domain *d, fault *f) {
    const int members =
        d->shape == SHAPE_GRID ? corner_at(&d->grid, d->grid.x.intervals + 1, 0) : (int)d->dofs + 1;
    int *sets = array_new((size_t)members, sizeof(int));
    if (!sets)
        return OUT_OF_MEMORY(f);
    (d->shape == SHAPE_GRID ? join_patches : join_dofs)(d, sets);
    bool ok = find_adrift(d, sets, members, f);
    array_free(sets);
    return ok;
}
