#include "host/solve/figures.h"

#include "host/models/peridynamic/peridynamic.h"
#include "kernels/memory.h"

#include <float.h>

typedef struct {
    const domain *d;
    const instant *now;
    const double *temperature;
    surface_flow *flows;
    double *reaction; /* of each fixed node */
    double source, stored;
    double gross; /* the terms of the balance, added by size */
    double level; /* the size of what cancels within those terms */
} ledger;

static void enter_source(ledger *book, const element_arrays *a) {
    book->source += a->source;
    book->gross += a->gross;
}

static void enter_reactions(ledger *book, const element *e, const element_arrays *a) {
    for (int i = 0; i < e->count; i++) {
        if (!is_constrained(book->d, e->dof[i]))
            continue;
        book->reaction[book->d->constraint_of[e->dof[i]] - 1] +=
            element_row(e, a, i, book->temperature);
        book->stored += book->now->mass_weight * a->stored[i];
        for (int j = 0; j < e->count; j++)
            book->level += fabs(a->entry[i][j] * book->temperature[e->dof[i]]);
    }
}

static void enter_edge(ledger *book, const element *e, const element_arrays *a) {
    surface_flow *flow = &book->flows[book->d->edges.item[e->index].surface];
    flow->area += hypot(e->at[1].x - e->at[0].x, e->at[1].y - e->at[0].y) *
                  revolution(book->d, (e->at[0].x + e->at[1].x) / 2);
    for (int i = 0; i < 2; i++) {
        flow->watts -= element_row(e, a, i, book->temperature);
        book->level += fabs(a->load[i]);
    }
}

static void enter_element(void *context, const element *e) {
    ledger *book = context;
    element_arrays a;
    element_arrays_of(book->d, e, book->now, &a);
    if (e->kind == SURFACE_EDGE)
        enter_edge(book, e, &a);
    if (e->kind != CELL)
        enter_source(book, &a);
    enter_reactions(book, e, &a);
}

static void enter_cell_source(void *context, const element *e) {
    ledger *book = context;
    element_arrays a;
    if (!is_active(e->material->heat_source))
        return;
    element_arrays_of(book->d, e, book->now, &a);
    enter_source(book, &a);
}

static void enter_patch_sources(ledger *book) {
    const tensor_grid *b = &book->d->grid;
    for (int i = 0; i < b->x.intervals; i++)
        for (int j = 0; j < b->y.intervals; j++) {
            const int index = grid_patch(b, i, j);
            const double x0 = b->x.edge[i], x1 = b->x.edge[i + 1], y0 = b->y.edge[j],
                         y1 = b->y.edge[j + 1];
            const double volume =
                revolution(book->d, grid_swap_axes(b, (point){(x0 + x1) / 2, (y0 + y1) / 2}).x) *
                (x1 - x0) * (y1 - y0);
            const double watts = index == NO_MATERIAL
                                     ? 0
                                     : volume * property_at(book->d->materials[index].heat_source,
                                                            &(place){.time = book->now->time});
            book->source += watts;
            book->gross += fabs(watts);
        }
}

/* A peridynamic operator has no reactions. What a fixed node gives is taken across its faces. */
static void enter_face(void *context, int a, int b) {
    ledger *book = context;
    const domain *d = book->d;
    const double conductance =
        ((const peridynamic_model *)d->problem->model)->conductivity * d->lattice.spacing;
    const double watts = conductance * (book->temperature[a] - book->temperature[b]);
    if (is_constrained(d, a))
        book->reaction[d->constraint_of[a] - 1] += watts;
    if (is_constrained(d, b))
        book->reaction[d->constraint_of[b] - 1] -= watts;
    if (is_constrained(d, a) != is_constrained(d, b))
        book->level += conductance * fabs(book->temperature[a]);
}

static void enter_all(const equations *eq, ledger *book) {
    const domain *d = eq->domain;
    if (d->shape == SHAPE_LATTICE)
        for_each_face(d, enter_face, book);
    for_each_other_element(d, enter_element, book);
    for (size_t k = 0; k < eq->touching_fixed.count; k++)
        enter_element(book, &eq->touching_fixed.item[k]);
    if (d->shape == SHAPE_GRID && eq->traits.plain_cells)
        enter_patch_sources(book);
    else if (eq->traits.has_sources)
        for_each_cell(d, 0, (int)d->dofs, enter_cell_source, book);
    for (size_t k = 0; k < d->constraints.count; k++) {
        book->flows[d->constraints.item[k].surface].watts += book->reaction[k];
        book->gross += fabs(book->reaction[k]);
    }
}

static void balance(const ledger *book, result *r) {
    const domain *d = r->domain;
    const double storing = r->history.storage_rate + book->stored,
                 gross = book->gross + fabs(storing);
    double net = book->source - storing;
    for (size_t k = 0; k < d->flow_names.count; k++)
        r->heat_flow[k] = 0;
    for (size_t k = 0; k < d->surfaces.count; k++) {
        r->heat_flow[d->surfaces.item[k].flow] += d->flow_factor * book->flows[k].watts;
        net += book->flows[k].watts;
    }
    r->heat_source = d->flow_factor * book->source;
    r->history.storage_rate = d->flow_factor * storing;
    /* In a body at one temperature both sums are rounding, and their ratio says nothing. */
    r->energy_imbalance = gross <= 64 * DBL_EPSILON * book->level ? 0 : fabs(net) / gross;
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

bool measure_result(const equations *eq, instant now, result *r, fault *f) {
    const domain *d = r->domain;
    r->range = range_of_nodes(d, r->temperature);
    for (size_t k = 0; k < d->problem->probes.count; k++) {
        double values[SITE_NODES];
        for (int i = 0; i < d->probes[k].count; i++)
            values[i] = r->temperature[d->probes[k].dof[i]];
        r->probe_temperature[k] = interpolate_site(&d->probes[k], values);
    }
    now.temperature = r->temperature;
    ledger book = {d, &now, r->temperature, array_new(d->surfaces.count, sizeof(surface_flow)),
                   array_new(d->constraints.count, sizeof(double))};
    const bool ok = book.flows && book.reaction;
    if (ok) {
        enter_all(eq, &book);
        balance(&book, r);
        if (model_of(d)->measure)
            r->own_figures = model_of(d)->measure(d, r->temperature, book.flows, now.time);
    }
    array_free(book.flows);
    array_free(book.reaction);
    return ok || OUT_OF_MEMORY(f);
}

static void enter_stored(void *context, const element *e) {
    ledger *book = context;
    element_arrays a;
    element_arrays_of(book->d, e, book->now, &a);
    for (int i = 0; i < e->count; i++)
        book->stored += a.stored[i];
}

double measure_stored_heat(const domain *d, instant now) {
    now.flow_weight = 0;
    now.mass_weight = 1;
    ledger book = {d, &now};
    for_each_cell(d, 0, (int)d->dofs, enter_stored, &book);
    for_each_other_element(d, enter_stored, &book);
    return d->flow_factor * book.stored;
}
