/* Steps in the Kirchhoff variable U(T), the integral of k over T.
 *
 * In one material, conduction is linear in U. A Newton step that changes U by k(T) dT, rather than
 * T by dT, is therefore nearly exact however k varies, and the same as the plain one when it is
 * small. */
#include "host/assembly/weak_system.h"
#include "kernels/element_loop/parameters.h"
#include "kernels/memory.h"

enum { MOST_ROUNDS = 30 };
/* A step over which the slope changes by less than this share is left as it is. */
static const double gentle = 0.02;

typedef struct {
    const term_parameter *integral;
    point_query at;
    int piece;
} curve;

static double curve_at(curve *c, double from, double temperature, double *slope) {
    c->at.datum = from;
    c->at.temperature = temperature;
    return parameter_at(c->integral, &c->at, 1, &c->piece, slope);
}

/* By Newton's method, within a bracket that may reach a few times the plain step. */
static double bent(curve *c, double from, double plain) {
    double slope = 0, low = 0, high = 4, share = 1;
    const double step = plain - from, start = curve_at(c, from, from, &slope),
                 wanted = slope * step;
    for (int round = 0; round < MOST_ROUNDS && wanted != 0; round++) {
        const double excess = (curve_at(c, from, from + share * step, &slope) - start) / wanted - 1;
        if (fabs(excess) < (round == 0 ? gentle : gentle / 20))
            break;
        *(excess < 0 ? &low : &high) = share;
        share -= excess * wanted / (slope * step);
        share = share > low && share < high ? share : (low + high) / 2;
    }
    return from + share * step;
}

/* The integral of a set's conductivity along an axis where that depends on temperature. */
static const term_parameter *integral_in(const weak_form *form, const element_set *set) {
    for (const weak_term *t = form->term + set->first_term;
         t < form->term + set->first_term + set->terms; t++)
        for (const term_parameter *p = t->parameter;
             t->is_twin && p < t->parameter + MAX_PARAMETERS; p++)
            if (dependence(((const binding *)p->context)->of.factor[0]) & OF_TEMPERATURE)
                return p;
    return NULL;
}

void weak_bend_step(heat_system *s, const double *from, double *to) {
    const weak_form *form = &form_of(s)->weak;
    bool *done = array_new(form->dofs, sizeof *done); /* without it, the plain step will do */
    for (const element_run *run = form->run; done && run < form->run + form->runs; run++) {
        curve c = {.integral = integral_in(form, &form->set[run->set]),
                   .at = {.run = run, .wants_slope = true}};
        for (c.at.k = 0; c.integral && c.at.k < run->count; c.at.k++)
            for (int i = 0; i < form->set[run->set].basis->nodes; i++) {
                const int p = run_dof(form, run, c.at.k, i);
                if (!done[p] && fabs(to[p] - from[p]) > 1e-4 * fabs(from[p]))
                    to[p] = bent(&c, from[p], to[p]);
                done[p] = true;
            }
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
