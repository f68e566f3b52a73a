#include "host/physics/terms.h"

static const property one = {.constant = 1};

/* A term whose parameters are these properties, if the first is ever other than zero. */
static void add_term(heat_form *form, weak_term t, int count, const property *parameters) {
    if (!is_active(parameters[0]))
        return;
    form_add_term(form, t);
    for (int k = 0; k < count; k++)
        form_bind(form, k, parameters[k], one, false);
}

/* A capacity that changes with time stores c dT, not d(c T), and one that the host must integrate
 * is quick only over a short stretch. So those measure their heat from a datum. */
static void add_storage(heat_form *form, weak_term t, property a, property b) {
    const unsigned depends = dependence(a) | dependence(b);
    t.kind = depends & OF_TEMPERATURE ? TERM_ENTHALPY : TERM_CAPACITY;
    t.group = GROUP_ENERGY;
    t.uses_datum = depends & OF_TIME || (depends & OF_TEMPERATURE && depends & OF_PLACE);
    form_add_term(form, t);
    form_bind(form, 0, a, b, t.kind == TERM_ENTHALPY);
}

/* Along the set's own axes, which on a grid may be in another order than the problem's. */
static void add_conduction(heat_form *form, weak_term t, const material *m, int dimension) {
    const bool on_grid = !form->failed && !form->sets.item[form->sets.count - 1].dof;
    property k[TENSOR_ENTRIES] = {0};
    bool isotropic = true;
    unsigned depends = 0;
    for (int a = 0; a < dimension; a++) {
        for (int b = a; b < dimension; b++)
            k[tensor_entry(a, b)] =
                m->conductivity[on_grid ? tensor_entry(swapped_axis(form->row_axis, a),
                                                       swapped_axis(form->row_axis, b))
                                        : tensor_entry(a, b)];
        isotropic &= same_property(k[a], k[0]);
        depends |= dependence(k[a]);
    }
    if (couples_axes(m, dimension)) {
        t.kind = TERM_CROSS_CONDUCTION;
        form_add_term(form, t);
        for (int n = K_XY; n < TENSOR_ENTRIES; n++)
            form_bind(form, n - K_XY, k[n], one, false);
    }
    t.kind = isotropic ? TERM_CONDUCTION : TERM_ORTHOTROPIC_CONDUCTION;
    add_term(form, t, isotropic ? 1 : dimension, k);
    if (t.group != GROUP_FLOW || !(depends & OF_TEMPERATURE))
        return;
    t.group = GROUP_SPARE; /* its twin, for host/assembly/kirchhoff.c */
    t.in_kirchhoff = t.is_twin = true;
    while (!(dependence(k[t.varying_axis]) & OF_TEMPERATURE))
        t.varying_axis++;
    form_add_term(form, t);
    for (int a = 0; a < (isotropic ? 1 : dimension); a++)
        form_bind(form, a, k[a], one, true);
}

static void add_heat_capacity(heat_form *form, weak_term t, const material *m) {
    add_storage(form, t, m->density, m->specific_heat);
    if (m->phase_change.specific_heat.varies)
        add_storage(form, t, m->density, m->phase_change.specific_heat);
}

int add_power_term(heat_form *form, property power, bool lumped) {
    add_term(form, (weak_term){.kind = TERM_SOURCE, .lumped = lumped}, 1, &power);
    return is_active(power) && !form->failed ? (int)form->terms.count - 1 : NO_TERM;
}

void add_material_terms(heat_form *form, const material *m, cell_treatment how) {
    const bool lumped = how.lumped || how.control_volumes;
    add_conduction(form, (weak_term){.share = how.implicit_share}, m, how.dimension);
    add_term(form, (weak_term){.kind = TERM_SOURCE, .lumped = how.control_volumes}, 1,
             &m->heat_source);
    if (how.transient)
        add_heat_capacity(form, (weak_term){.lumped = lumped, .share = how.implicit_share}, m);
    if (!how.explicit_share)
        return;
    add_conduction(form, (weak_term){.group = GROUP_EXPLICIT, .share = how.explicit_share}, m,
                   how.dimension);
    add_heat_capacity(form, (weak_term){.lumped = true, .share = how.explicit_share}, m);
}

void add_condition_terms(heat_form *form, const condition *c) {
    add_term(form, (weak_term){.kind = TERM_SOURCE}, 1, &c->heat_flux);
    add_term(form, (weak_term){.kind = TERM_FILM}, 2,
             (property[]){c->convection.coefficient, c->convection.temperature});
    if (!c->radiation.enclosure)
        add_term(form, (weak_term){.kind = TERM_RADIATION}, 2,
                 (property[]){c->radiation.emissivity, c->radiation.temperature});
}

void add_enclosure_term(heat_form *form, const radiation_condition *r, const double *share,
                        const double *irradiation) {
    form_add_term(
        form,
        (weak_term){.kind = TERM_ENCLOSURE, .share = share, .parameter[1].values = irradiation});
    form_bind(form, 0, r->emissivity, one, false);
    form->depends |= dependence(r->temperature);
}

/* A term with one parameter, which item k has at `first` + index[k] `stride`. */
static void add_term_of_items(heat_form *form, weak_term t, const property *first, size_t stride,
                              const int *index) {
    const int count = form->failed ? 0 : form->sets.item[form->sets.count - 1].count;
#define ITEM(k) (*(const property *)((const char *)first + (size_t)index[k] * stride))
    if (count == 1 && t.group == GROUP_ENERGY)
        add_storage(form, t, ITEM(0), one);
    else if (count == 1)
        add_term(form, t, 1, &ITEM(0));
    double *values = count > 1 ? form_array(form, (size_t)count, sizeof(double)) : NULL;
    bool any = false;
    for (int k = 0; values && k < count; k++)
        any |= (values[k] = property_at(ITEM(k), NULL)) != 0;
    t.parameter[0].values = values;
    if (any)
        form_add_term(form, t);
}

void add_link_terms(heat_form *form, const thermal_link *links, const int *index) {
    const thermal_link *first = &links[*index];
    if (dependence(first->conductance) & OF_TEMPERATURE && !first->at_mean) {
        form_add_term(form, (weak_term){.kind = TERM_CONDUCTION, .in_kirchhoff = true});
        form_bind(form, 0, first->conductance, one, true);
    } else {
        add_term_of_items(form, (weak_term){.kind = TERM_CONDUCTION}, &links->conductance,
                          sizeof *links, index);
    }
    add_term_of_items(form, (weak_term){.kind = TERM_RADIATIVE_LINK}, &links->radiative_area,
                      sizeof *links, index);
}

void add_node_terms(heat_form *form, const lumped_node *nodes, const int *index, bool transient) {
    add_term_of_items(form, (weak_term){.kind = TERM_SOURCE}, &nodes->heat, sizeof *nodes, index);
    if (transient)
        add_term_of_items(form, (weak_term){.kind = TERM_CAPACITY, .group = GROUP_ENERGY},
                          &nodes->capacitance, sizeof *nodes, index);
}

void add_thermostat_term(heat_form *form, const thermostat *t, const double *is_on) {
    form_add_term(form, (weak_term){.kind = TERM_SOURCE, .share = is_on});
    form_bind(form, 0, t->heat, is_on ? one : t->duty, false);
}
