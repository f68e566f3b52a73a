#include "host/mesh/domain.h"

#include "host/formats/matrix_market.h"
#include "host/support/lookup.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

bool domain_describe(const problem *p, domain *d, fault *f) {
    *d = (domain){p, .flow_factor = 1, .worst_aspect = 1};
    d->probes = calloc(p->probes.count + 1, sizeof *d->probes);
    return (d->probes || OUT_OF_MEMORY(f)) && p->type->describe(p, d, f);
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

bool domain_complete(domain *d, fault *f) {
    if (d->kind == ON_MATRIX)
        return true;
    if (d->kind == ON_LATTICE)
        return complete_lattice(d, f);
    return (d->kind != ON_GRID || complete_grid(d, f)) &&
           (d->kind != ON_CELLS || complete_cells(d, f)) &&
           (constrain_edge_nodes(d) || OUT_OF_MEMORY(f)) && check_anchors(d, f);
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

void for_each_node_run(const domain *d, void (*visit)(void *, size_t, size_t), void *context) {
    if (d->kind == ON_GRID) {
        for (int line = 0; line < d->layout.lines; line++)
            for (node_run run = {0}; grid_next_run(&d->grid, line, &run);)
                visit(context, layout_dof(&d->layout, line, run.rows.first),
                      (size_t)(run.rows.last - run.rows.first));
    } else if (d->kind == ON_LATTICE) {
        for (size_t p = 0, end = 0; p < dof_count(d); p = end + 1) {
            end = p + strnlen((const char *)d->lattice.is_node + p, dof_count(d) - p);
            if (end > p)
                visit(context, p, end - p);
        }
    } else {
        visit(context, 0, dof_count(d));
    }
}

typedef struct {
    const double *by_dof;
    double *by_node;
} gathering;

static void gather_run(void *context, size_t first, size_t count) {
    gathering *g = context;
    g->by_node = mempcpy(g->by_node, g->by_dof + first, count * sizeof(double));
}

void gather_nodes(const domain *d, const double *by_dof, double *by_node) {
    if (!d->mesh.dof_of_node)
        for_each_node_run(d, gather_run, &(gathering){by_dof, by_node});
    for (size_t k = 0; d->mesh.dof_of_node && k < dof_count(d); k++)
        by_node[k] = by_dof[d->mesh.dof_of_node[k]];
}

static void list_run(void *context, size_t first, size_t count) {
    int **next = context;
    for (size_t k = 0; k < count; k++)
        *(*next)++ = (int)(first + k);
}

void list_node_dofs(const domain *d, int *dofs) {
    if (d->mesh.dof_of_node)
        memcpy(dofs, d->mesh.dof_of_node, dof_count(d) * sizeof(int));
    else
        for_each_node_run(d, list_run, &dofs);
}

static bool find_probed_nodes(const problem *p, domain *d, fault *f) {
    const network_model *m = &p->network;
    name_index names;
    bool ok =
        names_init(&names, m->nodes.item, m->nodes.count, sizeof(network_node)) || OUT_OF_MEMORY(f);
    for (size_t k = 0; ok && p->probes.count > 0 && k < m->nodes.count; k++)
        (void)names_add(&names, m->nodes.item[k].name, (int)k);
    for (size_t k = 0; ok && k < p->probes.count; k++) {
        d->probes[k] = (probe_site){1, {names_add(&names, p->probes.item[k].name, NOT_FOUND)}, {1}};
        ok = d->probes[k].dof[0] != NOT_FOUND ||
             refuse_node_name(at_index(at_key(&(reader){f}, "probes"), k), m,
                              p->probes.item[k].name);
    }
    lookup_free(&names.table);
    return ok;
}

bool describe_network(const problem *p, domain *d, fault *f) {
    const network_model *m = &p->network;
    d->kind = ON_NETWORK;
    d->nodes = d->dofs = (double)m->nodes.count;
    d->elements = (double)m->links.count;
    d->entries = d->nodes + 2 * d->elements;
    for (size_t k = 0; k < m->nodes.count; k++) {
        const network_node *node = &m->nodes.item[k];
        const int sink = (int)d->surfaces.count;
        if (is_given(node->held.temperature) &&
            !(LIST_PUSH(&d->flow_names, node->name) &&
              LIST_PUSH(&d->surfaces, ((surface){&node->held, sink})) &&
              constrain_node(d, (int)k, sink, (point){0, 0})))
            return OUT_OF_MEMORY(f);
    }
    return find_probed_nodes(p, d, f);
}

bool describe_matrix(const problem *p, domain *d, fault *f) {
    const matrix_model *m = &p->matrix;
    d->kind = ON_MATRIX;
    if (!market_read_matrix(m->matrix.data, m->matrix.length, "/model/matrix", &d->matrix, f))
        return false;
    d->nodes = d->dofs = d->matrix.rows;
    d->entries = d->matrix.start[d->matrix.rows];
    if (!(d->rhs = array_new(dof_count(d), sizeof(double))))
        return OUT_OF_MEMORY(f);
    for (int i = 0; !m->rhs.data && i < d->matrix.rows; i++)
        d->rhs[i] = 1;
    return !m->rhs.data ||
           market_read_vector(m->rhs.data, m->rhs.length, "/model/rhs", d->matrix.rows, d->rhs, f);
}

void domain_free(domain *d) {
    grid_free(&d->grid);
    layout_free(&d->layout);
    free(d->mesh.points.item);
    free(d->mesh.cells.item);
    array_free(d->mesh.dof_of_node);
    array_free(d->lattice.is_node);
    csr_free(&d->matrix);
    array_free(d->rhs);
    free(d->flow_names.item);
    free(d->surfaces.item);
    free(d->edges.item);
    free(d->contacts.item);
    free(d->constraints.item);
    array_free(d->constraint_of);
    free(d->probes);
    *d = (domain){0};
}
