#include "host/assembly/traits.h"

void for_each_property(const domain *d, void (*visit)(void *, property, property_role),
                       void *context) {
    const bool transient = d->problem->analysis.transient;
    for (size_t k = 0; k < d->material_count; k++) {
        const material *m = &d->materials[k];
        for (int i = 0; i < 2; i++) {
            visit(context, m->conductivity[i], CONDUCTIVITY);
            if (transient)
                visit(context, i ? m->density : m->specific_heat, CAPACITY);
        }
        visit(context, m->heat_source, SOURCE);
    }
    for (size_t k = 0; k < d->surfaces.count; k++) {
        const condition *c = d->surfaces.item[k].condition;
        visit(context, c->temperature, DIRICHLET);
        if (d->kind == ON_LATTICE || d->kind == ON_NETWORK)
            continue;
        visit(context, c->heat_flux, FLUX);
        visit(context, c->convection.coefficient, COUPLING);
        visit(context, c->convection.temperature, AMBIENT);
        visit(context, c->radiation.coefficient, EMISSION);
        visit(context, c->radiation.temperature, AMBIENT);
    }
    const network_model *m = &d->problem->network;
    for (size_t k = 0; d->kind == ON_NETWORK && k < m->nodes.count; k++) {
        visit(context, m->nodes.item[k].heat, SOURCE);
        if (transient && !is_constrained(d, (int)k))
            visit(context, m->nodes.item[k].capacitance, CAPACITY);
    }
    for (size_t k = 0; d->kind == ON_NETWORK && k < m->links.count; k++) {
        visit(context, m->links.item[k].conductance, CONDUCTIVITY);
        visit(context, m->links.item[k].radiative_area, RADIATIVE_LINK);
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
    const bool in_cells = role == CONDUCTIVITY || role == CAPACITY || role == SOURCE;
    const bool on_right = role == SOURCE || role == FLUX || role == AMBIENT || role == DIRICHLET;
    const bool radiates = (role == EMISSION || role == RADIATIVE_LINK) && is_active(p);
    t->radiates |= radiates;
    t->nonlinear |= radiates || (depends & OF_TEMPERATURE);
    t->nonsymmetric |=
        role == RADIATIVE_LINK ? radiates : role != CAPACITY && (depends & OF_TEMPERATURE);
    t->matrix_varies |= !on_right && (depends & OF_TIME);
    t->load_varies |= on_right && (depends & OF_TIME);
    t->dirichlet_varies |= role == DIRICHLET && (depends & OF_TIME);
    t->uniform &= on_right || !(depends & OF_PLACE);
    t->plain_cells &= !(in_cells && depends & (OF_PLACE | OF_TEMPERATURE));
    t->has_formulas |= in_cells && (depends & FORMULA);
    t->has_sources |= role == SOURCE && is_active(p);
    t->has_massless_nodes |= role == CAPACITY && !is_active(p);
    if (role == DIRICHLET || role == AMBIENT)
        note_temperatures(t, p);
}

static bool is_symmetric(const csr *a) {
    for (int i = 0; i < a->rows; i++)
        for (int k = a->start[i]; k < a->start[i + 1]; k++) {
            const int mirror = csr_find(a, a->column[k], i);
            if (fabs(a->value[k] - (mirror < 0 ? 0 : a->value[mirror])) > 1e-13 * fabs(a->value[k]))
                return false;
        }
    return true;
}

static void note_diagonal(const csr *a, traits *t) {
    int positive = 0, negative = 0;
    for (int i = 0; i < a->rows; i++) {
        const int k = csr_find(a, i, i);
        positive += k >= 0 && a->value[k] > 0;
        negative += k >= 0 && a->value[k] < 0;
    }
    t->mixed_diagonal = positive < a->rows && negative < a->rows;
    t->zero_diagonal = positive + negative < a->rows;
}

traits traits_of(const domain *d) {
    traits t = {.uniform = true, .plain_cells = true, .least = INFINITY, .most = -INFINITY};
    for_each_property(d, note, &t);
    t.nonsymmetric |= d->kind == ON_LATTICE || (d->kind == ON_MATRIX && !is_symmetric(&d->matrix));
    note_diagonal(&d->matrix, &t);
    t.has_massless_nodes &= d->kind == ON_NETWORK;
    return t;
}
