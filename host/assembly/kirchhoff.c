/* Conduction in the Kirchhoff variable, and Newton's steps in it on the host. */
#include "host/assembly/weak_system.h"
#include "kernels/element_loop/bend.h"
#include "kernels/memory.h"

static void bend_on_host(heat_system *s, const double *from, double *to) {
    const weak_form *form = &form_of(s)->weak;
    bool *done = array_new(form->dofs, sizeof *done); /* without it, the plain step will do */
    for (const element_run *run = form->run; done && run < form->run + form->runs; run++) {
        curve c = {.integral = integral_in(form, &form->set[run->set]),
                   .at = {.run = run, .wants_slope = true}};
        for (c.at.k = 0; c.integral && c.at.k < run->count; c.at.k++)
            bend_element(form, &c, from, done, to);
    }
    form_of(s)->error.found = false; /* the residual at `to` will tell */
    array_free(done);
}

void weak_bend_step(heat_system *s, vector from, vector to, double *host_from, double *host_to) {
    backend *be = s->be;
    if (is_for_device(s) && be->ops->device->bend_step(be, &form_of(s)->weak, from, to))
        return;
    be->ops->fetch(be, from, host_from);
    be->ops->fetch(be, to, host_to);
    bend_on_host(s, host_from, host_to);
    be->ops->store(be, host_to, to);
}

/* Each such term follows its twin. One whose conductivity also depends on place or time stays. */
bool weak_use_kirchhoff(heat_system *s, bool wanted) {
    heat_form *form = form_of(s);
    bool changed = false;
    for (weak_term *t = form->terms.item; t < form->terms.item + form->terms.count; t++) {
        bool has_form = t->is_twin;
        for (int n = 0; n < MAX_PARAMETERS; n++)
            has_form &= !t->parameter[n].context || t->parameter[n].of_temperature;
        if (!has_form)
            continue;
        changed |= (t->group == GROUP_FLOW) != wanted;
        t[0].group = wanted ? GROUP_FLOW : GROUP_SPARE;
        t[-1].group = wanted ? GROUP_SPARE : GROUP_FLOW;
    }
    return changed;
}
