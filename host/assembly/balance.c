/* Heat flows come from the very terms that were assembled, and from the reactions of constrained
 * nodes, so they balance as closely as the system was solved. Gradients would not. They are found
 * on the host, whichever back end solved. */
#include "host/assembly/weak_system.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

static void add_flows(const heat_system *s, const run_totals *totals, heat_balance *out) {
    const weak_system *own = s->own;
    const weak_form *form = &form_of(s)->weak;
    for (size_t k = 0; k < form->runs; k++) {
        const int surface_index = own->of_domain.notes.item[form->run[k].set].surface;
        out->gross += totals[k].gross;
        out->level += totals[k].level;
        if (surface_index == NO_SURFACE) {
            out->source -= totals[k].value;
        } else {
            out->flows[surface_index].watts -= totals[k].value;
            out->flows[surface_index].area += totals[k].measure;
        }
    }
}

/* Each of these is the energy of u less that of an earlier field. */
static void add_storage(const heat_system *s, const solved_field *at, run_totals *totals,
                        heat_balance *out) {
    const weak_form *form = &form_of(s)->weak;
    for (int sign = -1; sign <= 1; sign += 2) {
        const assembly whole = {.weight[GROUP_ENERGY] = sign, .totals = totals};
        cpu_assemble(form, &whole, sign > 0 ? at->u : at->initial, at->initial, NULL,
                     s->be->threads);
        for (size_t k = 0; k < form->runs; k++)
            out->stored += totals[k].value;
        const assembly rate = {.weight[GROUP_ENERGY] = at->dt > 0 ? sign / at->dt : 0,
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
    const temperature_range range =
        form->has_formula_splines ? range_of_nodes(s->domain, at->u) : (temperature_range){1, 1};
    if (!form_update(form, at->time, range.min, range.max, s->be->threads, f))
        return false;
    run_totals *totals = array_unset(form->weak.runs, sizeof *totals);
    if (!totals)
        return OUT_OF_MEMORY(f);
    if (at->initial)
        add_storage(s, at, totals, out);
    const assembly flows = {.weight[GROUP_FLOW] = 1,
                            .near_constraints = true,
                            .reactions = out->reactions,
                            .totals = totals};
    cpu_assemble(&form->weak, &flows, at->u, NULL, NULL, s->be->threads);
    add_flows(s, totals, out);
    for (size_t k = 0; own->explicit_reactions && k < form->weak.constraints; k++)
        out->reactions[k] += own->explicit_reactions[k];
    array_free(totals);
    form->error.found = false; /* a field that did not converge is still reported */
    return true;
}
