#include "host/mesh/domain.h"

#include "host/support/lookup.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

bool domain_init(domain *d, const problem *p, fault *f) {
    *d = (domain){.problem = p, .flow_factor = 1, .flow_unit = "W", .worst_aspect = 1};
    d->probes = calloc(p->probes.count + 1, sizeof *d->probes);
    return d->probes || OUT_OF_MEMORY(f);
}

bool add_node_run(domain *d, size_t first, size_t count) {
    return LIST_PUSH(&d->node_runs, ((dof_range){first, count}));
}

/* Items start with a condition and a name. Those of one name share a flow. */
bool add_surfaces(domain *d, const void *items, size_t count, size_t size) {
    name_index names = {0};
    bool ok = LIST_RESERVE(&d->flow_names, count + 1) && LIST_RESERVE(&d->surfaces, count + 1) &&
              names_init(&names, d->flow_names.item, count, sizeof(char *));
    for (size_t k = 0; ok && k < count; k++) {
        const condition *c = (const condition *)((const char *)items + k * size);
        const char *name = *(const char *const *)(c + 1);
        const int flow = names_add(&names, name, (int)d->flow_names.count);
        if ((size_t)flow == d->flow_names.count)
            d->flow_names.item[d->flow_names.count++] = name;
        d->surfaces.item[d->surfaces.count++] = (surface){c, flow};
    }
    lookup_free(&names.table);
    return ok;
}

bool constrain_node(domain *d, int dof, int surface_index, point at) {
    if (!d->constraint_of && !(d->constraint_of = array_new(dof_count(d), sizeof(int))))
        return false;
    const constraint node = {dof, surface_index, at};
    if (!d->constraint_of[dof]) {
        d->constraint_of[dof] = (int)d->constraints.count + 1;
        return LIST_PUSH(&d->constraints, node);
    }
    constraint *held = &d->constraints.item[d->constraint_of[dof] - 1];
    *held = surface_index >= held->surface ? node : *held;
    return true;
}

static bool constrain_edge_nodes(domain *d) {
    for (size_t k = 0; k < 2 * d->edges.count; k++) {
        const surface_edge *edge = &d->edges.item[k / 2];
        if (is_given(d->surfaces.item[edge->surface].condition->temperature) &&
            !constrain_node(d, edge->dof[k % 2], edge->surface, edge->at[k % 2]))
            return false;
    }
    return true;
}

bool complete_nodes(domain *d, fault *f) {
    const bool ok =
        (d->node_runs.count > 0 || add_node_run(d, 0, dof_count(d))) && constrain_edge_nodes(d);
    return (ok || OUT_OF_MEMORY(f)) && check_anchors(d, f);
}

bool refuse_probe(const domain *d, size_t index, fault *f) {
    const probe *p = &d->problem->probes.item[index];
    char pointer[32], where[128] = "", span[160] = "";
    text_format(pointer, sizeof pointer, "/probes/%zu", index);
    for (size_t k = 0; k < p->at.count; k++)
        text_append(where, sizeof where, "%s%g", k ? ", " : "", p->at.item[k]);
    const axis *x = grid_axis(&d->grid, 0), *y = grid_axis(&d->grid, 1);
    if (d->grid.patch)
        text_format(span, sizeof span,
                    ", which lies within %s from %g to %g m and %s from %g to %g m",
                    d->axisymmetric ? "r" : "x", x->edge[0], x->edge[x->intervals],
                    d->axisymmetric ? "z" : "y", y->edge[0], y->edge[y->intervals]);
    return REFUSE(f, pointer, "The probe at (%s) m is outside the body%s.", where, span);
}

temperature_range range_of_nodes(const domain *d, const double *temperature) {
    double least = INFINITY, most = -INFINITY;
    for (size_t run = 0; run < d->node_runs.count; run++) {
        const double *t = temperature + d->node_runs.item[run].first;
#pragma omp simd reduction(min : least) reduction(max : most)
        for (size_t k = 0; k < d->node_runs.item[run].count; k++) {
            least = t[k] < least ? t[k] : least;
            most = t[k] > most ? t[k] : most;
        }
    }
    return (temperature_range){least, most};
}

point domain_node(const domain *d, size_t dof) {
    if (!has_stencil(d))
        return d->mesh.points.item ? d->mesh.points.item[dof] : (point){0, 0};
    const int line = layout_line_of(&d->layout, dof);
    return grid_node(&d->grid, line, (int)((ptrdiff_t)dof - d->layout.line[line].origin));
}

void gather_nodes(const domain *d, const double *by_dof, double *by_node) {
    for (size_t k = 0; !d->mesh.dof_of_node && k < d->node_runs.count; k++) {
        const dof_range run = d->node_runs.item[k];
        by_node = mempcpy(by_node, by_dof + run.first, run.count * sizeof(double));
    }
    for (size_t k = 0; d->mesh.dof_of_node && k < dof_count(d); k++)
        by_node[k] = by_dof[d->mesh.dof_of_node[k]];
}

void list_node_dofs(const domain *d, int *dofs) {
    if (d->mesh.dof_of_node)
        memcpy(dofs, d->mesh.dof_of_node, dof_count(d) * sizeof(int));
    for (size_t k = 0; !d->mesh.dof_of_node && k < d->node_runs.count; k++)
        for (size_t i = 0; i < d->node_runs.item[k].count; i++)
            *dofs++ = (int)(d->node_runs.item[k].first + i);
}

void domain_free(domain *d) {
    grid_free(&d->grid);
    layout_free(&d->layout);
    free(d->mesh.points.item);
    free(d->mesh.cells.item);
    array_free(d->mesh.dof_of_node);
    array_free(d->lattice.is_node);
    free(d->flow_names.item);
    free(d->surfaces.item);
    free(d->edges.item);
    free(d->links.item);
    free(d->lumped_nodes.item);
    free(d->node_runs.item);
    free(d->constraints.item);
    array_free(d->constraint_of);
    free(d->probes);
    *d = (domain){0};
}
