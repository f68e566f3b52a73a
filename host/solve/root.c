/* Whether a steady state is one that a body would stay in.
 *
 * Heat from a neighbour warms a node, so the Jacobian J has no positive coupling to speak of. Such
 * a matrix has only decaying modes exactly when  J x = 1  has a positive x: a little more heat
 * everywhere must leave all of the body warmer (Berman and Plemmons, 1979). */
#include "host/solve/aside.h"
#include "host/solve/newton.h"

#include "kernels/memory.h"

#include <string.h>

/* `b` is followed by room for the answer, which stays zero if none is found. */
static bool respond_to_heat(const solve_state *s, linear_system system, double *b, fault *f) {
    const domain *d = s->system->domain;
    solver_choice choice;
    linear_solver solver = {0};
    for (size_t k = 0; k < d->node_runs.count; k++)
        for (size_t p = d->node_runs.item[k].first, end = p + d->node_runs.item[k].count; p < end;
             p++)
            b[p] = !is_constrained(d, (int)p);
    const bool ok =
        open_aside(&solver, system, b, settings_aside(s->settings, system.symmetric, &choice), f);
    if (ok && !solve_aside(&solver, 1e-5))
        memset(solver.x, 0, dof_count(d) * sizeof(double));
    linear_close(&solver);
    return ok || f->kind == FAULT_BAD_PROBLEM;
}

/* Stretched cells may make a node cool a little even in the symmetric part, which is always stable.
 * So that is the measure. */
static bool test_stability(newton *n, bool *is_stable, fault *f) {
    const solve_state *s = n->state;
    const size_t dofs = dof_count(s->system->domain), stride = array_stride(dofs);
    double *all = array_new(stride, 4 * sizeof(double));
    if (!all)
        return OUT_OF_MEMORY(f);
    const double *response = all + stride, *usual = all + 3 * stride;
    n->is_stale = *is_stable = true;
    bool ok = s->system->ops->jacobian(s->system, n->u,
                                       (linearization){.flow_weight = 1, .whole = true}, f) &&
              respond_to_heat(s, s->system->matrix, all, f);
    linear_system symmetric = s->system->matrix;
    symmetric.a = symmetric_part(&symmetric);
    symmetric.symmetric = true;
    if (ok && range_of_nodes(s->system->domain, response).min < 0)
        ok = respond_to_heat(s, symmetric, all + 2 * stride, f);
    const double typical = sum_of(usual, (ptrdiff_t)dofs) / s->system->domain->nodes;
    for (size_t p = 0; ok && p < dofs; p++)
        *is_stable &= !(usual[p] > 1e-3 * typical && response[p] < -1e-3 * usual[p]);
    array_free(all);
    return ok;
}

/* From cold, and to a root only if one is found. */
static bool seek_stable_root(newton *n, bool *is_found, fault *f) {
    solve_state *s = n->state;
    const traits *kind = &s->plan->traits;
    backend *be = s->system->be;
    fill_nodes(s, fmin(kind->least, 0.9 * s->result->range.min), NULL);
    be->ops->store(be, s->result->temperature, n->u);
    if (!system_constrain(s->system, 0, n->u, f) || !newton_relax(n, is_found, f) ||
        (*is_found && !newton_solve(n, n->eq, f)))
        return false;
    *is_found &= s->solver.reason == STOP_TOLERANCE;
    return !*is_found || test_stability(n, is_found, f);
}

bool settle_on_stable_root(newton *n, bool *has_moved, fault *f) {
    solve_state *s = n->state;
    backend *be = s->system->be;
    bool is_stable = true;
    if (!test_stability(n, &is_stable, f))
        return false;
    if (is_stable)
        return true;
    vector unstable = be->ops->vectors_new(be, 1);
    if (!backend_healthy(be, f))
        return false;
    vec_copy(&s->solver.run.space, unstable, n->u);
    if (!seek_stable_root(n, has_moved, f))
        return false;
    if (*has_moved) {
        warn(&s->result->warnings, "several_steady_states", "/model",
             "There is more than one steady state. This is the stable one that is reached from "
             "cold; from a hotter start the body may settle elsewhere, or run away. A transient "
             "will show which.");
    } else {
        vec_copy(&s->solver.run.space, n->u, unstable);
        s->result->solver.reason = STOP_UNSTABLE;
    }
    be->ops->fetch(be, n->u, s->result->temperature);
    return backend_healthy(be, f);
}
