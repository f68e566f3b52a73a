/* The heat that enters and is stored over a time, from the terms that were assembled. */
#include "host/assembly/weak_system.h"

#include "kernels/cpu/cpu.h"
#include "kernels/physics/terms.h"

static bool has_loads(const weak_form *form, const element_set *set) {
    for (int k = set->first_term; k < set->first_term + set->terms; k++)
        if (is_load(&form->term[k]))
            return true;
    return false;
}

static bool has_constraints(const weak_form *form, const element_run *run) {
    const int nodes = form->constraints > 0 ? form->set[run->set].basis->nodes : 0;
    for (int i = 0; i < nodes; i++)
        for (int k = 0; k < run->count; k++)
            if (is_constrained_dof(form, run_dof(form, run, k, i)))
                return true;
    return false;
}

static bool prepare(heat_system *s, fault *f) {
    weak_system *own = s->own;
    heat_form *form = form_of(s);
    if (own->totals)
        return true;
    element_run *runs = form_array(form, form->weak.runs, sizeof *runs);
    own->reactions = form_array(form, form->weak.constraints, sizeof(double));
    if (!(own->totals = form_array(form, form->weak.runs, 2 * sizeof *own->totals)))
        return OUT_OF_MEMORY(f);
    own->inlets = form->weak;
    own->inlets.run = runs;
    own->inlets.runs = 0;
    for (size_t k = 0; k < form->weak.runs; k++) {
        const element_run *run = &form->weak.run[k];
        if (has_loads(&form->weak, &form->weak.set[run->set]) || has_constraints(&form->weak, run))
            runs[own->inlets.runs++] = *run;
    }
    return true;
}

static void add_reactions(const heat_system *s, double *reactions, heat_tally *out) {
    for (size_t k = 0; k < s->domain->constraints.count; k++) {
        out->through[s->domain->constraints.item[k].surface] += reactions[k];
        reactions[k] = 0;
    }
}

static bool flows_on_host(heat_system *s, const assembly *pass, vector u, double time, fault *f) {
    const weak_form *inlets = &((weak_system *)s->own)->inlets;
    const double *on_host = weak_fetch(s, u, time, f);
    if (!on_host || !weak_irradiate(s, on_host, f))
        return false;
    cpu_assemble(inlets, pass, u ? on_host : NULL, NULL, NULL,
                 inlets->runs > 100 ? s->be->threads : 1);
    return true;
}

bool weak_flows(heat_system *s, vector u, double time, double duration, heat_tally *out, fault *f) {
    weak_system *own = s->own;
    if (!prepare(s, f))
        return false;
    const assembly pass = {.weight[GROUP_FLOW] = duration,
                           .near_constraints = true,
                           .reactions = own->reactions,
                           .totals = own->totals};
    bool has_run = false;
    if (!weak_try_device(s, &own->inlets, &pass, u, time, &has_run, f) ||
        (!has_run && !flows_on_host(s, &pass, u, time, f)))
        return false;
    for (size_t k = 0; k < own->inlets.runs; k++) {
        const int index = own->of_domain.notes.item[own->inlets.run[k].set].surface;
        *(index == NO_SURFACE ? &out->source : &out->through[index]) -= own->totals[k].value;
    }
    for (size_t k = 0; own->explicit_reactions && k < own->inlets.constraints; k++)
        own->reactions[k] += duration * own->explicit_reactions[k];
    add_reactions(s, own->reactions, out);
    return form_check(form_of(s), f);
}

bool weak_storage(heat_system *s, const double *from, const double *to, double time,
                  heat_tally *out, fault *f) {
    weak_system *own = s->own;
    const weak_form *form = &form_of(s)->weak;
    if (!prepare(s, f))
        return false;
    for (size_t end = 0; end < 2; end++) {
        const assembly pass = {.weight[GROUP_ENERGY] = end ? 1 : -1,
                               .reactions = own->reactions,
                               .totals = own->totals + end * form->runs};
        if (!weak_prepare(s, end ? to : from, time, f))
            return false;
        weak_pass_on_fields(s, &pass, end ? to : from, NULL, from);
    }
    for (size_t k = 0; k < form->runs; k++) {
        const double gain = own->totals[k].value + own->totals[form->runs + k].value;
        out->stored += gain;
        out->moved += fabs(gain);
    }
    add_reactions(s, own->reactions, out);
    form_of(s)->error.found = false; /* a field that did not converge is still reported */
    return backend_healthy(s->be, f);
}
