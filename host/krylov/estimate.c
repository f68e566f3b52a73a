/* The error of an iterate, in the unit of x. A small residual does not bound it: on a fine mesh
 * the smooth part of the error can be tens of kelvin and leave almost no trace in b - A x. So the
 * error equation A e = r is itself solved, roughly. */
#include "host/krylov/pass.h"

/* The estimate is accepted when an iteration moves it by less than this share. */
static const double settled = 0.1;
/* The eigenvalues of M^-1 A lie a little below 1. */
static const double near_shortfall = 1.25;

double krylov_estimate_error(krylov_run *run, const estimator *how) {
    if (run->r_norm == 0)
        return 0;
    if (!run->r_is_current)
        recompute_residual(run, run->solution);
    const krylov *k = &run->space;
    if (how->at_once && fabs(logb(run->r_norm)) < 40) /* within the range of a float cycle */
        return near_shortfall * largest_entry(k, precondition(k, how->m, k->r, k->x));
    krylov_run aside = *run; /* neither timed nor counted */
    aside.space.m = how->m;
    aside.deadline = 0;
    backend *be = aside.space.be;
    pass p = {&aside.space, how->method, 1};
    const double deep_enough = how->depth < 1 ? how->depth : 1e-12;
    pass_start(&p, run->r_norm, BY_RELATIVE_RESIDUAL, deep_enough * run->r_norm, INFINITY);

    double estimate = NAN, previous = 0;
    stop_reason reason = STOP_FAILED;
    for (long count = 0; count < how->most_iterations && !krylov_interrupted(&aside, &reason);) {
        batch done;
        be->ops->advance(be, how->depth < 1 ? MAX_BATCH : 1, &done);
        count += done.count;
        /* With an exact preconditioner, BiCGSTAB has nothing left to divide by half way through. */
        double square = NAN;
        if (done.halted == HALT_BREAKDOWN)
            be->ops->read(be, RR, 1, &square);
        if (sqrt(square) <= p.scale * deep_enough * run->r_norm)
            done.halted = HALT_TARGET;
        if (done.halted == HALT_BREAKDOWN || done.halted == HALT_CEILING)
            break;
        if (how->depth < 1 && done.halted != HALT_TARGET)
            continue;
        pass_finish(&p);
        double largest = largest_entry(&aside.space, aside.space.x) / p.scale;
        if (done.halted == HALT_TARGET || fabs(largest - previous) < settled * largest) {
            estimate = largest;
            break;
        }
        previous = largest;
    }
    if (isnan(estimate))
        clear_work(&aside.space);
    run->r_is_current = false;
    return estimate;
}
