#include "host/solve/figures.h"

#include "kernels/memory.h"

#include <float.h>

/* `uncorrected` is the gross flow before it was corrected for the error, or 0. */
static void add_up(heat_balance *book, double uncorrected, result *r) {
    const domain *d = r->domain;
    const double storing = r->history.storage_rate + book->storing;
    double net = book->source - storing, gross = book->gross + fabs(storing);
    for (size_t k = 0; k < d->constraints.count; k++) {
        book->flows[d->constraints.item[k].surface].watts += book->reactions[k];
        gross += fabs(book->reactions[k]);
    }
    for (size_t k = 0; k < d->flow_names.count; k++)
        r->heat_flow[k] = r->convection[k] = r->radiation[k] = 0;
    for (size_t k = 0; k < d->surfaces.count; k++) {
        r->heat_flow[d->surfaces.item[k].flow] += d->flow_factor * book->flows[k].watts;
        r->convection[d->surfaces.item[k].flow] += d->flow_factor * book->flows[k].convection;
        r->radiation[d->surfaces.item[k].flow] += d->flow_factor * book->flows[k].radiation;
        net += book->flows[k].watts;
    }
    r->heat_source = d->flow_factor * book->source;
    r->history.storage_rate = d->flow_factor * storing;
    r->gross_flow = gross;
    r->rounding_level = book->level;
    /* Where no heat flows, both sums are only error, and their ratio says nothing. */
    const bool is_uniform = r->range.max - r->range.min <= 1e-11 * r->range.max &&
                            gross <= 64 * DBL_EPSILON * book->level;
    r->energy_imbalance = is_uniform || gross <= 0.01 * uncorrected ? 0 : fabs(net) / gross;
}

/* Nodes that are constrained may lie on no face. */
static void summarise_surfaces(const heat_balance *book, const double *u, result *r) {
    const domain *d = r->domain;
    for (size_t k = 0; k < d->flow_names.count; k++)
        r->surfaces[k] = NO_FIELD;
    for (size_t k = 0; k < d->surfaces.count; k++)
        add_summary(&r->surfaces[d->surfaces.item[k].flow], book->flows[k].field);
    for (const constraint *c = d->constraints.item; c < d->constraints.item + d->constraints.count;
         c++)
        add_summary(&r->surfaces[d->surfaces.item[c->surface].flow],
                    (field_summary){0, 0, u[c->dof], u[c->dof]});
}

/* Free its arrays whatever the outcome. */
static bool find_balance(heat_system *s, const solved_field *at, result *r, heat_balance *book,
                         fault *f) {
    const domain *d = r->domain;
    *book = (heat_balance){.flows = array_new(d->surfaces.count, sizeof(surface_flow)),
                           .regions = r->regions,
                           .radiation = &r->enclosures,
                           .reactions = array_new(d->constraints.count, sizeof(double))};
    for (size_t k = 0; book->flows && k < d->surfaces.count; k++)
        book->flows[k].field = NO_FIELD;
    for (size_t k = 0; k < d->material_count; k++)
        book->regions[k] = NO_FIELD;
    return ((book->flows && book->reactions) || OUT_OF_MEMORY(f)) &&
           s->ops->balance(s, at, book, f);
}

static void move_towards(const domain *d, const heat_balance *other, double share,
                         heat_balance *book) {
    book->source += share * (other->source - book->source);
    book->gross = fabs(book->source);
    for (size_t k = 0; k < d->surfaces.count; k++) {
        book->flows[k].watts += share * (other->flows[k].watts - book->flows[k].watts);
        book->flows[k].convection +=
            share * (other->flows[k].convection - book->flows[k].convection);
        book->flows[k].radiation += share * (other->flows[k].radiation - book->flows[k].radiation);
        book->gross += fabs(book->flows[k].watts);
    }
    for (size_t k = 0; k < d->constraints.count; k++)
        book->reactions[k] += share * (other->reactions[k] - book->reactions[k]);
}

bool measure_result(heat_system *s, const solved_field *at, result *r, fault *f) {
    const domain *d = r->domain;
    r->range = range_of_nodes(d, at->u);
    for (size_t k = 0; k < d->problem->probes.count; k++) {
        double values[MAX_NODES_PER_ELEMENT];
        for (int i = 0; i < d->probes[k].count; i++)
            values[i] = at->u[d->probes[k].dof[i]];
        r->probe_temperature[k] = interpolate_site(&d->probes[k], values);
    }
    heat_balance book = {0}, nearby = {0};
    const bool corrects = at->nearby != NULL;
    const bool ok =
        (!corrects || find_balance(s, &(solved_field){.u = at->nearby}, r, &nearby, f)) &&
        find_balance(s, at, r, &book, f);
    if (ok && corrects)
        move_towards(d, &nearby, at->share, &book);
    if (ok) {
        add_up(&book, corrects ? r->gross_flow : 0, r);
        summarise_surfaces(&book, at->u, r);
    }
    if (ok && model_of(d)->measure)
        r->own_figures = model_of(d)->measure(d, at->u, book.flows, at->time);
    void *const arrays[] = {book.flows, book.reactions, nearby.flows, nearby.reactions};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        array_free(arrays[k]);
    return ok;
}
