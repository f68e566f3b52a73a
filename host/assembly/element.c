/* The arrays of the elements that are not cells, and what all kinds share. */
#include "host/assembly/element.h"

#include <string.h>

static void store_at(const element *e, const sample *s, property a, property b, const place *at,
                     double before, const instant *now, element_arrays *out) {
    const double capacity = property_at(a, at) * property_at(b, at);
    const double stored = (dependence(a) | dependence(b)) & OF_TEMPERATURE
                              ? integrate_product(a, b, before, at)
                              : capacity * (at->temperature - before);
    add_linear_term(e, s, now->mass_weight * capacity,
                    now->before ? now->mass_weight * (capacity * at->temperature - stored) : 0,
                    false, out);
    for (int i = 0; i < e->count; i++)
        out->stored[i] += s->weight * s->n[i] * stored;
}

void add_storage(const element *e, const sample *s, property a, property b, bool lumped,
                 const instant *now, element_arrays *out) {
    place at = place_of(e, s, now);
    if (!lumped)
        store_at(e, s, a, b, &at, sampled(e, s, now->before), now, out);
    for (int i = 0; lumped && i < e->count; i++) { /* each node's share, at its own temperature */
        sample share = {s->weight * s->n[i]};
        share.n[i] = 1;
        at.temperature = sampled(e, &share, now->temperature);
        store_at(e, &share, a, b, &at, sampled(e, &share, now->before), now, out);
    }
}

/* T^4 that goes on rising below 0 K, where an iterate may stray. */
static double fourth_power(double t) {
    return t * t * t * fabs(t);
}

static double fourth_power_slope(double t) {
    return 4 * t * t * fabs(t) + 1e-9; /* not 0, lest the matrix be singular at 0 K */
}

/* The flux in is q + h (T_fluid - T) + e sigma (T_far^4 - T^4). */
static void edge_arrays(const domain *d, const element *e, const instant *now,
                        element_arrays *out) {
    const condition *c = d->surfaces.item[d->edges.item[e->index].surface].condition;
    const double dx = e->at[1].x - e->at[0].x, dy = e->at[1].y - e->at[0].y,
                 length = sqrt(dx * dx + dy * dy);
    for (int side = -1; side <= 1; side += 2) {
        /* Gauss points; or for control volumes, the ends with the areas of their halves. */
        const double offset = side * (d->control_volume ? 0.5 : 0.28867513459481288);
        const double x = e->at[0].x + dx * (0.5 + (d->control_volume ? offset / 2 : offset));
        const sample s = {now->flow_weight * length / 2 * revolution(d, x),
                          {0.5 - offset, 0.5 + offset}};
        const place at = place_of(e, &s, now);
        const double t = at.temperature, flux = property_at(c->heat_flux, &at);
        const double h = property_at(c->convection.coefficient, &at),
                     fluid = property_at(c->convection.temperature, &at);
        const double emission = STEFAN_BOLTZMANN * property_at(c->radiation.coefficient, &at);
        const double radiated =
            emission * (fourth_power(property_at(c->radiation.temperature, &at)) - fourth_power(t));
        const double slope = emission * fourth_power_slope(t);
        add_linear_term(e, &s, h + slope, flux + h * fluid + radiated + slope * t, false, out);
        out->gross += s.weight * (fabs(flux) + fabs(h * (fluid - t)) + fabs(radiated));
    }
}

/* The heat from node 0 to node 1 is g (T0 - T1) + sigma area (T0^4 - T1^4). */
static void link_arrays(const domain *d, const element *e, const instant *now,
                        element_arrays *out) {
    const thermal_link *link = &d->links.item[e->index];
    const place at = place_of(e, &(sample){1, {0.5, 0.5}}, now);
    const double g = now->flow_weight * property_at(link->conductance, &at);
    out->entry[0][1] = out->entry[1][0] = -g;
    if (!now->temperature || !(is_active(link->radiative_area) || link->conductance.varies))
        return;
    const double t[2] = {now->temperature[e->dof[0]], now->temperature[e->dof[1]]};
    const double emission =
        now->flow_weight * STEFAN_BOLTZMANN * property_at(link->radiative_area, &at);
    const double drift =
        now->flow_weight * property_slope(link->conductance, &at) * (t[0] - t[1]) / 2;
    /* The symmetric part has the slope at the free node, or at the hotter of two. */
    const double typical = is_constrained(d, e->dof[0])   ? t[1]
                           : is_constrained(d, e->dof[1]) ? t[0]
                                                          : fmax(fabs(t[0]), fabs(t[1]));
    const double slope = emission * fourth_power_slope(typical);
    const double rest[2] = {emission * fourth_power_slope(t[0]) - slope + drift,
                            slope - emission * fourth_power_slope(t[1]) + drift};
    double missing = emission * (fourth_power(t[0]) - fourth_power(t[1])) - slope * (t[0] - t[1]);
    out->entry[0][1] = out->entry[1][0] = -(g + slope);
    out->has_skew = now->newton;
    for (int j = 0; now->newton && j < 2; j++) {
        out->skew[0][j] = rest[j];
        out->skew[1][j] = -rest[j];
        missing -= rest[j] * t[j];
    }
    out->load[0] = -missing;
    out->load[1] = missing;
}

static void node_arrays(const domain *d, const element *e, const instant *now,
                        element_arrays *out) {
    const lumped_node *node = &d->lumped_nodes.item[e->index];
    const sample whole = {1, {1}};
    const place at = place_of(e, &whole, now);
    out->source = property_at(node->heat, &at);
    out->gross = fabs(out->source);
    out->load[0] = now->flow_weight * out->source;
    if (now->mass_weight != 0 && !is_constrained(d, e->dof[0]))
        add_storage(e, &whole, node->capacitance, (property){1}, false, now, out);
}

void element_arrays_of(const domain *d, const element *e, const instant *now, element_arrays *out) {
    memset(out, 0, now->newton ? sizeof *out : offsetof(element_arrays, skew));
    if (e->kind == CELL)
        cell_arrays(d, e, now, out);
    else if (e->kind == SURFACE_EDGE)
        edge_arrays(d, e, now, out);
    else if (e->kind == NETWORK_LINK)
        link_arrays(d, e, now, out);
    else
        node_arrays(d, e, now, out);
}
