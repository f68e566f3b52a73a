/* Conduction in the Kirchhoff variable, and Newton's steps in it on the host. */
#include "host/assembly/weak_system.h"
#include "kernels/element_loop/bend.h"
#include "kernels/memory.h"

void weak_bend_step(heat_system *s, const double *from, double *to) {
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
