/* How much of a Newton step is taken. */
#include "host/krylov/pass.h"
#include "host/solve/newton.h"

enum { MOST_HALVINGS = 5, MOST_SECANTS = 12 };
static const double flat_enough = 0.1;
/* A step below this share of the temperature is taken on trust: rounding may hide its gain. */
static const double small_step = 1e-6;

newton_step begin_step(newton *n) {
    const linear_solver *s = &n->state->solver;
    const value_range range = extent_of_vector(backend_of(s), n->u);
    vec_copy(&s->run.space, n->from, n->u);
    return (newton_step){.length = largest_entry(&s->run.space, s->run.solution),
                         .size = fmax(fabs(range.least), fabs(range.greatest)),
                         .coldest = range.least};
}

/* Far from the answer a tangent of T^4 overshoots by any factor, and one of k(T) may lead below
 * absolute zero. So no node may fall below a quarter of its temperature, or rise far past twice the
 * highest. */
static bool clip(const newton *n, const newton_step *step) {
    const linear_solver *s = &n->state->solver;
    backend *be = backend_of(s);
    const step_limits limits = {1e-3 * step->size, 2 * fmax(step->size, s->known.max) + 100};
    if (be->ops->device)
        return be->ops->device->clip_step(be, limits, n->from, n->u);
    double *u = n->state->result->temperature; /* which is the back end's own */
    bool has_changed = false;
    for (size_t p = 0; p < be->length; p++) {
        const double wanted = u[p];
        u[p] = clipped(limits, n->from_on_host[p], wanted);
        has_changed |= u[p] != wanted;
    }
    return has_changed;
}

void take_share(newton *n, newton_step *step, double damping) {
    heat_system *system = n->state->system;
    vec_sum(system->be, n->u, 1, n->from, -damping, n->state->solver.run.solution);
    if (step->bends && damping > 0 && system->ops->bend_step)
        system->ops->bend_step(system, n->from, n->u, n->from_on_host,
                               n->state->result->temperature);
    step->was_clipped = step->clips && damping * step->length > step->coldest / 2 && clip(n, step);
}

/* How fast the potential falls along the step, where the solver's b is its gradient. */
static double descent(const newton *n) {
    const krylov_run *run = &n->state->solver.run;
    double product = NAN;
    run->space.be->ops->project(run->space.be, run->b, 1, run->solution, &product);
    return product;
}

/* With latent heat the residual has sharp kinks, and halving seldom lands between them. But the
 * equations of a stage are nearly the gradient of a convex potential. So a step that has passed its
 * least is cut back to there, by false position (Anderson and Bjorck): that is where a node meets
 * its kink. */
static bool search_potential(newton *n, newton_step *step, double at_start, double *damping,
                             fault *f) {
    double share[2] = {0, 1}, slope[2] = {at_start, descent(n)};
    step->descended = at_start > 0;
    for (int round = 0; step->descended && round < MOST_SECANTS &&
                        fabs(slope[1]) > flat_enough * at_start && slope[0] * slope[1] < 0;
         round++) {
        take_share(n, step,
                   *damping = share[1] - slope[1] * (share[1] - share[0]) / (slope[1] - slope[0]));
        if (!evaluate_residual(n, f))
            return false;
        const double next = descent(n);
        share[0] = next * slope[1] < 0 ? share[1] : share[0];
        slope[0] = next * slope[1] < 0
                       ? slope[1]
                       : slope[0] * (next / slope[1] < 1 ? 1 - next / slope[1] : 0.5);
        share[1] = *damping;
        slope[1] = next;
    }
    return true;
}

/* Halves the step until the residual falls, and every formula has a value. */
bool search_line(newton *n, newton_step *step, double *damping, fault *f) {
    const krylov_run *run = &n->state->solver.run;
    const double before = run->r_norm,
                 at_start = n->state->system->traits.capacity_varies ? descent(n) : 0;
    for (int halvings = 0, most = MOST_HALVINGS; halvings <= most; halvings++) {
        take_share(n, step, *damping = ldexp(1, -halvings));
        if (!evaluate_residual(n, f)) {
            most = 2 * MOST_HALVINGS;
            if (f->kind != FAULT_BAD_PROBLEM || halvings == most)
                return false;
        } else if (halvings == 0 && at_start > 0 && run->r_norm > 0.1 * before &&
                   step->length > 1e-11 * step->size && descent(n) < 0) {
            return search_potential(n, step, at_start, damping, f);
        } else if (run->r_norm < (1 - 1e-4 * *damping) * before || step->was_clipped ||
                   step->length <= small_step * step->size) {
            return true;
        }
    }
    take_share(n, step, *damping = 0);
    return evaluate_residual(n, f);
}
