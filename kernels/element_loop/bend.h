/* Steps in the Kirchhoff variable U(T), the integral of k over T.
 *
 * In one material, conduction is linear in U. A Newton step that changes U by k(T) dT, rather than
 * T by dT, is therefore nearly exact however k varies, and the same as the plain one when it is
 * small. */
#pragma once

#include "kernels/element_loop/parameters.h"

enum { MOST_ROUNDS = 30 };

typedef struct {
    const term_parameter *integral;
    point_query at;
    int piece;
} curve;

static inline ON_EITHER_SIDE double curve_at(curve *c, double from, double temperature,
                                             double *slope) {
    c->at.datum = from;
    c->at.temperature = temperature;
    return parameter_at(c->integral, &c->at, 1, &c->piece, slope);
}

/* By Newton's method, within a bracket that may reach a few times the plain step. */
static inline ON_EITHER_SIDE double bent(curve *c, double from, double plain) {
    /* A step over which the slope changes by less than this share is left as it is. */
    const double gentle = 0.02;
    double slope = 0, low = 0, high = 4, share = 1;
    const double step = plain - from, start = curve_at(c, from, from, &slope),
                 wanted = slope * step;
    for (int round = 0; round < MOST_ROUNDS && wanted != 0; round++) {
        const double excess = (curve_at(c, from, from + share * step, &slope) - start) / wanted - 1;
        if (isnan(excess)) /* as on a device, past the range that a formula was fitted over */
            return plain;
        if (fabs(excess) < (round == 0 ? gentle : gentle / 20))
            break;
        *(excess < 0 ? &low : &high) = share;
        share -= excess * wanted / (slope * step);
        share = share > low && share < high ? share : (low + high) / 2;
    }
    return from + share * step;
}

/* The integral of a set's conductivity, along an axis where that depends on temperature; or NULL.
 */
static inline ON_EITHER_SIDE const term_parameter *integral_in(const weak_form *form,
                                                               const element_set *set) {
    for (const weak_term *t = form->term + set->first_term;
         t < form->term + set->first_term + set->terms; t++)
        if (t->is_twin)
            return &t->parameter[t->varying_axis];
    return NULL;
}

/* Bends the step at each node of the curve's element that is not yet `done`. */
static inline ON_EITHER_SIDE void bend_element(const weak_form *form, curve *c, const double *from,
                                               bool *done, double *to) {
    for (int i = 0; i < form->set[c->at.run->set].basis->nodes; i++) {
        const int p = run_dof(form, c->at.run, c->at.k, i);
        if (!done[p] && fabs(to[p] - from[p]) > 1e-4 * fabs(from[p]))
            to[p] = bent(c, from[p], to[p]);
        done[p] = true;
    }
}
