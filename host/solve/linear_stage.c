/* Newton's method on a linear system, in a series of solves: its one step solves J u = b. */
#include "host/solve/newton.h"

/* A solve that must iterate goes this much deeper, so that the next ones need not. */
static const double deeper = 0.05;

static bool converge(newton *n, fault *f) {
    linear_solver *s = &n->state->solver;
    const krylov_run *run = &s->run;
    const goal aim = n->eq.aim;
    const bool is_due = is_estimate_due(n);
    const double enough = n->target = residual_needed(n);
    const double depth = n->guesses.basis && run->residual > enough ? deeper : 1;
    n->solves++;
    if (!linear_converge(s, fmin(depth * aim.tolerance, fmax(depth * enough, 1e-6 * run->residual)),
                         f))
        return false;
    s->error = n->error_per_residual * run->residual;
    if (s->reason == STOP_TOLERANCE ? !is_due && run->residual <= enough
                                    : s->reason != STOP_STAGNATED)
        return true;
    if (!linear_reach(s, aim, f))
        return false;
    calibrate_error(n);
    return true;
}

bool solve_linear_stage(newton *n, fault *f) {
    solve_state *s = n->state;
    krylov_run *run = &s->solver.run;
    const long presented = s->presented, iterations = run->iterations;
    if (!present_matrix(s, NULL,
                        (linearization){.time = n->eq.time, .flow_weight = 1, .shift = n->eq.shift},
                        f) ||
        !s->system->ops->load(s->system, n->eq.time, n->eq.shift, run->space.x, run->b, f))
        return false;
    if (s->presented != presented) {
        n->solves = 0;
        projection_forget(&n->guesses);
    }
    vec_add(&run->space, run->b, run->b, constant(1), n->eq.load);
    projection_guess(&n->guesses, run);
    krylov_begin(run);
    if (!converge(n, f))
        return false;
    projection_learn(&n->guesses, run, run->iterations > iterations);
    return system_constrain(s->system, n->eq.time, n->u, f);
}
