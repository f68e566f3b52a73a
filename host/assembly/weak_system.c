/* A domain's equations, by the element loop. */
#include "host/assembly/weak_system.h"

#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

static bool open_system(heat_system *s, fault *f) {
    const analysis *asked = &s->domain->problem->analysis;
    weak_system *own = s->own = array_new(1, sizeof *own);
    if (!(own || OUT_OF_MEMORY(f)) ||
        !domain_form_init(&own->of_domain, s->domain, s->constrained, f))
        return false;
    own->of_domain.form.rows_repeat = s->domain->lines_repeat;
    s->uses_datum = form_of(s)->uses_datum;
    s->warnings = &form_of(s)->warnings;
    if (asked->transient && !s->traits.nonlinear && !s->traits.matrix_varies &&
        !asked->implicit_explicit)
        s->ops = &linear_transient_system;
    return true;
}

void weak_close(heat_system *s) {
    weak_system *own = s->own;
    matrix_free(&own->jacobian);
    matrix_free(&own->mass);
    enclosures_free(&own->enclosures);
    domain_form_free(&own->of_domain);
    array_free(own);
}

/* Between the nodes of second order, a field may pass its extremes. */
static bool update_for_range(heat_system *s, double time, double coldest, double hottest,
                             fault *f) {
    const double margin = s->domain->order == 2 ? 0.05 * (hottest - coldest) : 0;
    heat_form *form = form_of(s);
    const bool ok = form_update(form, time, coldest, hottest, s->be->threads, f);
    form->is_portable =
        ok && s->may_use_device && needs_no_host(form, coldest - margin, hottest + margin);
    return ok;
}

static bool update_form(heat_system *s, vector u, double time, fault *f) {
    value_range range = {1, 1};
    if (u && form_of(s)->has_formula_splines)
        range = extent_of_vector(s->be, u);
    return backend_healthy(s->be, f) && update_for_range(s, time, range.least, range.greatest, f);
}

bool weak_prepare(heat_system *s, const double *u, double time, fault *f) {
    const temperature_range range =
        form_of(s)->has_formula_splines ? range_of_nodes(s->domain, u) : (temperature_range){1, 1};
    return update_for_range(s, time, range.min, range.max, f);
}

static bool trace_enclosures(heat_system *s, fault *f) {
    weak_system *own = s->own;
    struct view_options options = s->domain->problem->views;
    options.level = s->is_rehearsal ? ROUGH_VIEWS : options.level;
    if (own->enclosures.views ||
        enclosures_init(&own->enclosures, s->domain, &own->of_domain, options, s->be->threads, f))
        return true;
    enclosures_free(&own->enclosures);
    own->enclosures = (enclosures){0};
    return false;
}

bool weak_irradiate(heat_system *s, const double *u, fault *f) {
    enclosures *e = &((weak_system *)s->own)->enclosures;
    if (!s->traits.has_enclosure)
        return true;
    if (!trace_enclosures(s, f))
        return false;
    for (int node = 0; node < e->exchange.nodes; node++)
        e->temperature[node] = u[e->dofs[node]];
    return irradiate(e, NULL, f);
}

static bool irradiate_at_vector(heat_system *s, vector u, fault *f) {
    enclosures *e = &((weak_system *)s->own)->enclosures;
    if (!trace_enclosures(s, f))
        return false;
    s->be->ops->pick(s->be, u, e->dofs, e->exchange.nodes, e->temperature);
    return backend_healthy(s->be, f) && irradiate(e, s->may_use_device ? s->be : NULL, f);
}

bool weak_rehearse(heat_system *s, fault *f) {
    return form_update(form_of(s), 0, 1, 1, 1, f);
}

void weak_switch_heater(heat_system *s, int dof, bool is_on) {
    weak_system *own = s->own;
    own->of_domain.heater_is_on[dof] = is_on;
    own->load_time = NAN;
}

static bool make_ready(heat_system *s, const assembly *pass, vector u, double time, fault *f) {
    return update_form(s, u, time, f) &&
           (!s->traits.has_enclosure || pass->weight[GROUP_FLOW] == 0 ||
            irradiate_at_vector(s, u, f));
}

static bool device_takes(heat_system *s, const weak_form *part, const assembly *pass, vector u,
                         vector out) {
    const bool has_run =
        (u || s->assembles_linear) && is_for_device(s) &&
        s->be->ops->device->assemble(s->be, part, pass, u,
                                     s->uses_datum && !pass->totals ? s->datum : NULL, out);
    s->has_used_device |= has_run;
    return has_run;
}

static bool run_pass(heat_system *s, const assembly *pass, vector u, double time, vector out,
                     bool may_stay, fault *f) {
    if (!make_ready(s, pass, u, time, f))
        return false;
    if (!may_stay || !device_takes(s, &form_of(s)->weak, pass, u, out))
        s->be->ops->assemble(s->be, &form_of(s)->weak, pass, u, s->uses_datum ? s->datum : NULL,
                             out);
    return backend_healthy(s->be, f) && form_check(form_of(s), f);
}

bool weak_pass(heat_system *s, assembly pass, vector u, double time, vector out, fault *f) {
    return run_pass(s, &pass, u, time, out, !pass.matrix && !pass.reactions, f);
}

bool weak_try_device(heat_system *s, const weak_form *part, const assembly *pass, vector u,
                     double time, bool *has_run, fault *f) {
    *has_run = false;
    if (!u || !s->may_use_device || !s->traits.nonlinear)
        return true;
    if (!make_ready(s, pass, u, time, f))
        return false;
    *has_run = device_takes(s, part, pass, u, NULL);
    return backend_healthy(s->be, f);
}

/* A grid's elements need no colouring, so this is worth a device for linear problems too. */
void weak_pass_on_fields(heat_system *s, const assembly *pass, const double *u, vector on_device,
                         const double *datum) {
    backend *be = s->be;
    const weak_form *form = &form_of(s)->weak;
    const bool moves =
        is_for_device(s) || (s->may_use_device && form_of(s)->is_portable && is_on_grid(s->domain));
    if (moves && (s->copies = s->copies ? s->copies : be->ops->vectors_new(be, 2))) {
        vector of_datum = datum && s->uses_datum ? vector_at(be, s->copies, 1) : NULL;
        if (!on_device)
            be->ops->store(be, u, on_device = s->copies);
        if (of_datum)
            be->ops->store(be, datum, of_datum);
        if (be->ops->device->assemble(be, form, pass, on_device, of_datum, NULL))
            return;
    }
    cpu_assemble(form, pass, u, datum, NULL, be->threads);
}

const double *weak_fetch(heat_system *s, vector u, double time, fault *f) {
    weak_system *own = s->own;
    if (!own->field && !(own->field = form_array(form_of(s), s->be->length, sizeof(double))))
        (void)OUT_OF_MEMORY(f);
    else if (u)
        s->be->ops->fetch(s->be, u, own->field);
    return own->field && update_form(s, u, time, f) ? own->field : NULL;
}

static bool energy(heat_system *s, vector u, double time, vector e, fault *f) {
    return weak_pass(s, (assembly){.weight[GROUP_ENERGY] = 1}, u, time, e, f);
}

static void add_explicit_flow(const heat_system *s, double sign, vector r) {
    const weak_system *own = s->own;
    if (own->explicit_flow)
        vec_sum(s->be, r, 1, r, sign, own->explicit_flow);
}

static bool residual(heat_system *s, vector u, double time, double shift, vector r, fault *f) {
    const bool ok = weak_pass(s, (assembly){.weight = {[GROUP_FLOW] = 1, [GROUP_ENERGY] = shift}},
                              u, time, r, f);
    add_explicit_flow(s, 1, r);
    return ok;
}

bool weak_load(heat_system *s, double time, double flow_weight, double shift, vector scratch,
               vector b, fault *f) {
    vector constraints_alone = s->domain->constraints.count > 0 ? scratch : NULL;
    if (constraints_alone)
        s->be->ops->combine(s->be, constraints_alone, 0, NULL);
    const assembly pass = {.weight = {[GROUP_FLOW] = -flow_weight, [GROUP_ENERGY] = -shift},
                           .near_constraints = !s->uses_datum};
    return system_constrain(s, time, constraints_alone, f) &&
           weak_pass(s, pass, constraints_alone, time, b, f);
}

static bool load(heat_system *s, double time, double shift, vector scratch, vector b, fault *f) {
    const bool ok = weak_load(s, time, 1, shift, scratch, b, f);
    add_explicit_flow(s, -1, b);
    return ok;
}

bool weak_matrix(heat_system *s, form_matrix *m, vector u, linearization wanted, fault *f) {
    const bool may_stay = wanted.may_stay && wanted.damping == 0 && !wanted.by_elements,
               again = (s->traits.nonlinear || s->traits.matrix_varies) &&
                       !(may_stay && s->has_used_device);
    matrix_target target;
    const assembly pass = {
        .weight = {[GROUP_FLOW] = wanted.flow_weight, [GROUP_ENERGY] = wanted.shift},
        .matrix = &target};
    if (may_stay && s->assembles_linear && !update_form(s, u, wanted.time, f))
        return false;
    if (may_stay && is_for_device(s))
        matrix_lay_out_on_device(m, form_of(s), s->be);
    if (!matrix_prepare(m, form_of(s), wanted.whole, again, s->be->threads, &target))
        return OUT_OF_MEMORY(f);
    if (!run_pass(s, &pass, u, wanted.time, NULL, may_stay, f))
        return false;
    if (wanted.damping > 0)
        matrix_damp(&target, wanted.damping);
    if (!wanted.by_elements)
        return true;
    const double *on_host = weak_fetch(s, u, wanted.time, f);
    return on_host && (cpu_assemble_by_elements(&form_of(s)->weak, &pass, on_host,
                                                wanted.natural_order, &m->elements) ||
                       OUT_OF_MEMORY(f));
}

static bool is_assembled(const heat_system *s, linearization wanted) {
    const weak_system *own = s->own;
    const linearization *last = &own->assembled;
    return own->is_current && !s->traits.nonlinear &&
           (!s->traits.matrix_varies || wanted.time == last->time) &&
           wanted.flow_weight == last->flow_weight && wanted.shift == last->shift &&
           wanted.by_elements == last->by_elements && wanted.natural_order == last->natural_order;
}

bool weak_jacobian(heat_system *s, vector u, linearization wanted, fault *f) {
    weak_system *own = s->own;
    if (is_assembled(s, wanted))
        return true;
    own->assembled = wanted;
    own->is_current = weak_matrix(s, &own->jacobian, u, wanted, f);
    s->matrix = matrix_view(&own->jacobian, wanted.whole, wanted.by_elements);
    s->matrix.coarse = &s->domain->coarse;
    if (own->is_current && s->traits.has_enclosure && wanted.flow_weight != 0 &&
        !wanted.holds_irradiation) {
        linearize_exchange(&own->enclosures, wanted.flow_weight, wanted.whole);
        s->matrix.a.exchange = &own->enclosures.exchange;
    }
    s->matrices++;
    return own->is_current;
}

const system_ops weak_form_system = {
    .open = open_system,
    .close = weak_close,
    .jacobian = weak_jacobian,
    .load = load,
    .balance = weak_balance,
    .flows = weak_flows,
    .storage = weak_storage,
    .start_materials = weak_start_materials,
    .switch_heater = weak_switch_heater,
    .rehearse = weak_rehearse,
    .energy = energy,
    .residual = residual,
    .bend_step = weak_bend_step,
    .use_kirchhoff = weak_use_kirchhoff,
};
