/* Heat flows come from the very terms that were assembled, and from the reactions of constrained
 * nodes, so they balance as closely as the system was solved. Gradients would not. */
#include "host/assembly/weak_system.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

static void add_flows(const heat_system *s, const run_totals *totals, heat_balance *out) {
    const weak_system *own = s->own;
    const weak_form *form = &form_of(s)->weak;
    for (size_t k = 0; k < form->runs; k++) {
        const set_notes *notes = &own->of_domain.notes.item[form->run[k].set];
        field_summary part = totals[k].field;
        out->gross += totals[k].gross;
        out->level += totals[k].level;
        if (notes->surface != NO_SURFACE) {
            out->flows[notes->surface].watts -= totals[k].value;
            add_summary(&out->flows[notes->surface].field, part);
            continue;
        }
        out->source -= totals[k].value;
        part.measure = true_volume(s->domain, part.measure);
        part.integral = true_volume(s->domain, part.integral);
        if (notes->material != NO_MATERIAL)
            add_summary(&out->regions[notes->material], part);
    }
}

static bool is_of_mode(int kind, bool radiation) {
    return radiation ? kind == TERM_RADIATION || kind == TERM_ENCLOSURE : kind == TERM_FILM;
}

static bool has_only_mode(const weak_form *form, const element_set *set, bool radiation) {
    bool all = set->terms > 0;
    for (int k = set->first_term; k < set->first_term + set->terms; k++)
        all &= is_of_mode(form->term[k].kind, radiation) && form->term[k].group == GROUP_FLOW;
    return all;
}

static double *flow_by_mode(const heat_system *s, const element_run *run, bool radiation,
                            heat_balance *out) {
    surface_flow *flow =
        &out->flows[((const weak_system *)s->own)->of_domain.notes.item[run->set].surface];
    return radiation ? &flow->radiation : &flow->convection;
}

/* The faces with several modes again, with only the terms of one. `terms` and `runs` are room for
 * the form's. */
static void add_mode(const heat_system *s, const double *u, bool radiation, weak_term *terms,
                     element_run *runs, run_totals *totals, heat_balance *out) {
    const heat_form *form = form_of(s);
    weak_form part = form->weak;
    part.term = terms;
    part.run = runs;
    part.runs = 0;
    for (size_t k = 0; k < form->terms.count; k++) {
        terms[k] = form->terms.item[k];
        terms[k].group = is_of_mode(terms[k].kind, radiation) ? GROUP_FLOW : GROUP_SPARE;
    }
    for (const element_run *run = form->weak.run; run < form->weak.run + form->weak.runs; run++) {
        const element_set *set = &part.set[run->set];
        bool has_mode = false;
        for (int k = set->first_term; k < set->first_term + set->terms; k++)
            has_mode |= terms[k].group == GROUP_FLOW;
        if (has_mode && !has_only_mode(&form->weak, set, radiation))
            runs[part.runs++] = *run;
    }
    if (part.runs > 0)
        cpu_assemble(&part, &(assembly){.weight[GROUP_FLOW] = 1, .totals = totals}, u, NULL, NULL,
                     part.runs > 100 ? s->be->threads : 1);
    for (size_t k = 0; k < part.runs; k++)
        *flow_by_mode(s, &runs[k], radiation, out) -= totals[k].value;
}

/* `totals` are those of all the terms, and are overwritten. */
static bool add_modes(const heat_system *s, const double *u, run_totals *totals,
                      heat_balance *out) {
    weak_term *terms = array_unset(form_of(s)->terms.count, sizeof *terms);
    element_run *runs = array_unset(form_of(s)->weak.runs, sizeof *runs);
    const bool ok = terms && runs;
    const weak_form *form = &form_of(s)->weak;
    for (size_t k = 0; k < form->runs; k++)
        for (int radiation = 0; radiation < 2; radiation++)
            if (has_only_mode(form, &form->set[form->run[k].set], radiation))
                *flow_by_mode(s, &form->run[k], radiation, out) -= totals[k].value;
    for (int radiation = 0; ok && radiation < 2; radiation++)
        add_mode(s, u, radiation, terms, runs, totals, out);
    array_free(terms);
    array_free(runs);
    return ok;
}

/* A tensor whose entries vary is checked in each cell, at the temperatures that were found. */
static bool check_tensors(const heat_system *s, const double *u, fault *f) {
    const domain *d = s->domain;
    const heat_form *form = form_of(s);
    for (const element_run *run = form->weak.run; run < form->weak.run + form->weak.runs; run++) {
        const int index = ((const weak_system *)s->own)->of_domain.notes.item[run->set].material;
        const material *m = index == NO_MATERIAL ? NULL : &d->materials[index];
        for (int k = 0;
             m && couples_axes(m, d->dimension) && conductivity_varies(m) && k < run->count; k++) {
            place at = form_place(form, run, k, form->weak.set[run->set].basis->shape[0]);
            at.temperature = u[run_dof(&form->weak, run, k, 0)];
            if (isfinite(at.temperature) && !check_definite(m, d->dimension, &at, f))
                return false;
        }
    }
    return true;
}

/* What the constrained dofs are storing, over the last step. */
static void add_storing(const heat_system *s, const solved_field *at, heat_balance *out) {
    const weak_form *form = &form_of(s)->weak;
    for (int sign = -1; sign <= 1; sign += 2) {
        const assembly rate = {.weight[GROUP_ENERGY] = sign / at->dt,
                               .near_constraints = true,
                               .reactions = out->reactions};
        cpu_assemble(form, &rate, sign > 0 ? at->u : at->before, at->before, NULL, s->be->threads);
    }
    for (size_t k = 0; k < form->constraints; k++)
        out->storing += out->reactions[k];
}

bool weak_balance(heat_system *s, const solved_field *at, heat_balance *out, fault *f) {
    const weak_system *own = s->own;
    heat_form *form = form_of(s);
    if (!weak_prepare(s, at->u, at->time, f) || !weak_irradiate(s, at->u, f))
        return false;
    run_totals *totals = array_unset(form->weak.runs, sizeof *totals);
    if (!totals)
        return OUT_OF_MEMORY(f);
    if (at->dt > 0)
        add_storing(s, at, out);
    const assembly flows = {.weight[GROUP_FLOW] = 1,
                            .near_constraints = true,
                            .reactions = out->reactions,
                            .totals = totals,
                            .summarises = true};
    weak_pass_on_fields(s, &flows, at->u, at->on_device, NULL);
    if (!backend_healthy(s->be, f)) {
        array_free(totals);
        return false;
    }
    add_flows(s, totals, out);
    for (size_t k = 0; own->explicit_reactions && k < form->weak.constraints; k++)
        out->reactions[k] += own->explicit_reactions[k];
    const bool ok =
        (s->domain->dimension == 0 || add_modes(s, at->u, totals, out)) &&
        (!s->traits.has_enclosure || report_enclosures(&own->enclosures, out->radiation));
    array_free(totals);
    form->error.found = false; /* a field that did not converge is still reported */
    return (ok || OUT_OF_MEMORY(f)) && check_tensors(s, at->u, f);
}
