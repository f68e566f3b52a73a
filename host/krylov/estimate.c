/* The error of an iterate, in the unit of x. A small residual does not bound it: on a fine mesh
 * the smooth part of the error can be tens of kelvin and leave almost no trace in b - A x. So the
 * error equation A e = r is itself solved, roughly. */
#include "host/krylov/pass.h"

/* The estimate is accepted when an iteration moves it by less than this share. */
static const double settled = 0.1;
enum { MOST_ITERATIONS = 100 };

double krylov_estimate_error(krylov_run *run, linear_map *strong) {
    if (run->r_norm == 0)
        return 0;
    if (!run->r_is_current)
        recompute_residual(run, run->solution);
    krylov_run aside = *run; /* neither timed nor counted */
    aside.space.m = strong;
    aside.deadline = 0;
    backend *be = aside.space.be;
    pass p = {&aside.space, &method_cg, 1};
    pass_start(&p, run->r_norm, NORM_EUCLIDEAN, 1e-12 * run->r_norm, INFINITY);

    double estimate = NAN, previous = 0;
    stop_reason reason = STOP_FAILED;
    for (int k = 0; k < MOST_ITERATIONS && !krylov_interrupted(&aside, &reason); k++) {
        batch done;
        be->ops->advance(be, 1, &done);
        if (done.halted == HALT_BREAKDOWN || done.halted == HALT_CEILING)
            break;
        double largest = largest_entry(&aside.space, aside.space.x) / p.scale;
        if (done.halted == HALT_TARGET || fabs(largest - previous) < settled * largest) {
            estimate = largest;
            break;
        }
        previous = largest;
    }
    run->r_is_current = false;
    return estimate;
}
