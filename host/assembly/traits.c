#include "host/assembly/traits.h"

void for_each_property(const domain *d, void (*visit)(void *, property, property_role),
                       void *context) {
    const bool transient = d->problem->analysis.transient;
    for (size_t k = 0; k < d->material_count; k++) {
        const material *m = &d->materials[k];
        for (int a = 0; a < d->dimension; a++)
            for (int b = a; b < d->dimension; b++)
                visit(context, m->conductivity[tensor_entry(a, b)], CONDUCTIVITY);
        for (int i = 0; transient && i < 2; i++)
            visit(context, i ? m->density : m->specific_heat, CAPACITY);
        if (transient && m->phase_change.specific_heat.varies)
            visit(context, m->phase_change.specific_heat, CAPACITY);
        visit(context, m->power, SOURCE);
        visit(context, m->heat_source, SOURCE);
    }
    for (size_t k = 0; k < d->surfaces.count; k++) {
        const condition *c = d->surfaces.item[k].condition;
        visit(context, c->temperature, DIRICHLET);
        if (is_given(c->temperature) && !c->radiation.enclosure) /* it stands alone */
            continue;
        visit(context, c->heat_flux, FLUX);
        visit(context, c->power, FLUX);
        visit(context, c->convection.coefficient, COUPLING);
        visit(context, c->convection.temperature, AMBIENT);
        visit(context, c->radiation.emissivity,
              c->radiation.enclosure ? ENCLOSED_EMISSION : EMISSION);
        visit(context, c->radiation.temperature, AMBIENT);
    }
    for (size_t k = 0; k < d->lumped_nodes.count; k++) {
        const thermostat *switched = d->lumped_nodes.item[k].thermostat;
        visit(context, d->lumped_nodes.item[k].heat, SOURCE);
        if (switched)
            visit(context, switched->heat, SWITCHED_SOURCE);
        if (switched && !transient)
            visit(context, switched->duty, SOURCE);
        if (transient && !is_constrained(d, (int)k))
            visit(context, d->lumped_nodes.item[k].capacitance, CAPACITY);
    }
    for (size_t k = 0; k < d->links.count; k++) {
        visit(context, d->links.item[k].conductance, CONDUCTIVITY);
        visit(context, d->links.item[k].radiative_area, RADIATIVE_LINK);
    }
}

static void note_temperatures(traits *t, property p) {
    for (size_t k = 0; k < (p.varies ? p.varies->rows : 1); k++) {
        t->least = fmin(t->least, p.varies ? p.varies->value[k] : p.constant);
        t->most = fmax(t->most, p.varies ? p.varies->value[k] : p.constant);
    }
}

static void note(void *context, property p, property_role role) {
    traits *t = context;
    const unsigned depends = dependence(p);
    const bool on_right = role == SOURCE || role == SWITCHED_SOURCE || role == FLUX ||
                          role == AMBIENT || role == DIRICHLET;
    const bool radiates =
        (role == EMISSION || role == ENCLOSED_EMISSION || role == RADIATIVE_LINK) && is_active(p);
    t->radiates |= radiates;
    t->nonlinear |= radiates || (depends & OF_TEMPERATURE);
    t->nonsymmetric |=
        role == RADIATIVE_LINK ? radiates : role != CAPACITY && (depends & OF_TEMPERATURE);
    t->needs_factors = t->far_from_symmetric |= role == RADIATIVE_LINK && radiates;
    t->matrix_varies |= !on_right && (depends & OF_TIME);
    t->load_varies |= (on_right && (depends & OF_TIME)) || role == SWITCHED_SOURCE;
    /* A face whose emissivity rises may cool the rest of its enclosure, which the test of a root
     * would take for a runaway. */
    t->has_feedback |= role != ENCLOSED_EMISSION && role != CONDUCTIVITY && role != CAPACITY &&
                       (depends & OF_TEMPERATURE);
    t->dirichlet_varies |= role == DIRICHLET && (depends & OF_TIME);
    t->uniform &= on_right || !(depends & OF_PLACE);
    if (depends & OF_PLACE && (role == CONDUCTIVITY || role == CAPACITY || role == SOURCE))
        t->properties_of_place += t->properties_of_place < 4;
    t->capacity_varies |= role == CAPACITY && (depends & OF_TEMPERATURE);
    t->may_pass_most |= role == DIRICHLET || role == AMBIENT
                            ? (depends & FORMULA) != 0
                            : on_right && (p.varies || p.constant > 0);
    t->may_decouple |= role == COUPLING && (depends & OF_TEMPERATURE);
    t->has_massless_nodes |= role == CAPACITY && !is_active(p);
    if (role == DIRICHLET || role == AMBIENT)
        note_temperatures(t, p);
}

traits traits_of(const domain *d) {
    traits t = {.is_thermal = true,
                .has_elements = true,
                .uniform = true,
                .least = INFINITY,
                .most = -INFINITY};
    for_each_property(d, note, &t);
    for (size_t k = 0; k < d->links.count; k++) {
        const bool varies = dependence(d->links.item[k].conductance) & OF_TEMPERATURE;
        t.may_decouple |= varies;
        t.has_feedback |= varies && d->links.item[k].at_mean;
    }
    for (size_t k = 0; k < d->surfaces.count; k++)
        t.has_enclosure |= d->surfaces.item[k].condition->radiation.enclosure != NULL;
    t.nonlinear |= t.has_enclosure;
    t.nonsymmetric |= t.has_enclosure;
    t.has_massless_nodes &= d->lumped_nodes.count > 0;
    return t;
}
