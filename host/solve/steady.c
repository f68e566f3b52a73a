/* A steady problem on one back end. */
#include "host/solve/figures.h"
#include "host/solve/newton.h"
#include <float.h>

/* With no tolerance given, the heat flows are made to balance this well. */
static const double default_imbalance = 5e-7, notable_residual = 5e-5;
/* Below this, a tangent of T^4 is nearly flat, and would anchor nothing. */
static const double coldest_start = 50;
/* What a step from a coarser grid's answer is expected to leave of its residual. */
static const double coarse_nonlinearity = 1e-4;

/* The uniform temperature at which the body's heat balances: of all uniform fields, the nearest to
 * the answer. */
static double balanced_temperature(const solve_state *s) {
    const krylov *k = &s->solver.run.space;
    double sum[2] = {0, 0}; /* of the entries of the matrix, and of b */
    if (k->be->ops->device) {
        fill_vector(s, 1, NULL, k->x);
        map_apply(k, k->a, k->x, k->r, dot_with(k->x, PROBE));
        vec_dot(k, k->x, s->solver.run.b, PROBE + 1);
        k->be->ops->read(k->be, PROBE, 2, sum);
    } else {
        sum[0] = total_of_entries(&s->system->matrix);
        sum[1] = sum_of(s->b, (ptrdiff_t)k->be->length);
    }
    return sum[0] > 0 ? sum[1] / sum[0] : 0;
}

static void guess(const solve_state *s, vector u) {
    const traits *kind = &s->plan->traits;
    double value = s->settings.choice->options.initial_guess;
    if (isnan(value) && !kind->nonlinear && kind->has_elements)
        value = balanced_temperature(s);
    else if (isnan(value))
        value = kind->least <= kind->most ? (kind->least + kind->most) / 2 : room_temperature;
    /* Properties may mean nothing outside the temperatures that the document names. */
    if (kind->nonlinear)
        value = fmax(fmin(value, fmax(kind->most, room_temperature)),
                     kind->least <= kind->most && !kind->radiates ? kind->least : coldest_start);
    /* Natural convection, or a link, may pass nothing where there is no difference. */
    if (kind->may_decouple && value == kind->least)
        value *= 1.003;
    fill_vector(s, value, s->start.guess, u);
}

static bool measure(solve_state *s, fault *f) {
    result *r = s->result;
    r->solver = linear_report(&s->solver);
    show_constrained(s, true);
    solved_field at = {.u = r->temperature};
    if (s->system->may_use_device && s->plan->traits.has_elements) {
        const krylov *k = &s->solver.run.space;
        vec_copy(k, at.on_device = k->x, s->solver.state);
        if (!system_constrain(s->system, 0, k->x, f))
            return false;
    }
    return measure_result(s->system, &at, r, f);
}

static bool reach(solve_state *s, newton *n, goal aim, fault *f) {
    if (!n) {
        show_constrained(s, false);
        return linear_reach(&s->solver, aim, f) && linear_collect(&s->solver, aim, f);
    }
    const bool ok = newton_solve(n, (equations){.aim = aim}, f);
    s->system->be->ops->fetch(s->system->be, n->u, s->result->temperature);
    return ok && backend_healthy(s->system->be, f);
}

/* A tolerance that was given may leave an imbalance. Rounding may only where the flows are as small
 * as the error could make them. */
static bool are_flows_in_doubt(const solve_state *s, bool must_balance) {
    const result *r = s->result;
    const double noise =
        r->rounding_level * (r->solver.error_estimate / r->range.max + 64 * DBL_EPSILON);
    return s->plan->traits.has_elements && result_converged(r) &&
           r->energy_imbalance > 20 * default_imbalance && (must_balance || r->gross_flow <= noise);
}

/* The errors of two fixed temperatures' flows may cancel in the whole, but not in the residual. */
static double imbalance_to_mend(const solve_state *s) {
    const result *r = s->result;
    const double residual = s->solver.run.r_norm;
    const bool is_notable = r->domain->constraints.count > 1 && r->energy_imbalance > 0 &&
                            residual > notable_residual * r->gross_flow &&
                            residual > 64 * DBL_EPSILON * r->rounding_level;
    return fmax(r->energy_imbalance, is_notable ? residual / r->gross_flow / 20 : 0);
}

/* Next to a fixed temperature in a good conductor, a microkelvin is a large heat flow. */
static bool reach_and_balance(solve_state *s, newton *n, fault *f) {
    const goal aim = goal_of(&s->settings.choice->options);
    const result *r = s->result;
    const bool must_balance = !isnan(aim.accuracy) && s->plan->traits.has_elements;
    bool ok = reach(s, n, aim, f) && measure(s, f);
    for (int round = 0; ok && must_balance && round < 2 && result_converged(r) &&
                        imbalance_to_mend(s) > default_imbalance &&
                        r->gross_flow > 64 * DBL_EPSILON * r->rounding_level;
         round++) {
        ok = reach(s, n,
                   (goal){0.1 * default_imbalance / imbalance_to_mend(s) * s->solver.run.residual,
                          aim.accuracy},
                   f);
        if (s->solver.run.residual <= aim.tolerance && linear_is_accurate(&s->solver, aim))
            s->solver.reason = STOP_TOLERANCE;
        ok = ok && measure(s, f);
    }
    return ok && (!are_flows_in_doubt(s, must_balance) || correct_flows(s, f));
}

static bool solve_nonlinear(solve_state *s, fault *f) {
    newton n = {0};
    const bool is_near = start_from_coarser_grid(s);
    bool ok = newton_init(&n, s, is_near ? s->result->temperature : NULL, f);
    if (ok && !is_near)
        guess(s, n.u);
    n.nonlinearity = is_near ? coarse_nonlinearity : n.nonlinearity;
    bool has_moved = false;
    ok = ok && reach_and_balance(s, &n, f) &&
         (!s->plan->traits.has_feedback || !result_converged(s->result) ||
          settle_on_stable_root(&n, &has_moved, f)) &&
         (!has_moved || reach_and_balance(s, &n, f)) && newton_export(&n, f);
    s->result->solver.newton_iterations = n.iterations;
    newton_free(&n);
    return ok;
}

/* A grid's lines repeat, so its matrix costs the host less than checking an answer without it. */
static bool may_stay_on_device(const solve_state *s) {
    const domain *d = s->system->domain;
    return s->system->may_use_device && d->shape == SHAPE_CELLS && s->system != s->start.shared &&
           !s->settings.choice->by_elements && !d->problem->wants_system &&
           !d->problem->wants_condition_number;
}

static bool solve_linear(solve_state *s, fault *f) {
    krylov_run *run = &s->solver.run;
    backend *be = backend_of(&s->solver);
    const bool may_stay = s->system->assembles_linear = may_stay_on_device(s);
    if (!present_matrix(s, NULL, (linearization){.flow_weight = 1, .may_stay = may_stay}, f) ||
        !s->system->ops->load(s->system, 0, 0, run->space.x, run->b, f))
        return false;
    s->solver.equations = s->system->has_used_device ? s->system : NULL;
    linear_keep_load(&s->solver);
    if (s->system->domain->problem->wants_system)
        be->ops->fetch(be, run->b, s->b);
    charge_time(s, &s->result->timing.assembly);
    guess(s, run->solution);
    system_zero_constrained(s->system, run->solution);
    if (!operators_prepare(&s->solver.operators, f))
        return false;
    charge_time(s, &s->result->timing.setup);
    krylov_begin(run);
    return reach_and_balance(s, NULL, f);
}

bool solve_steady(solve_state *s, fault *f) {
    if (!open_solver(s, f))
        return false;
    charge_time(s, &s->result->timing.setup);
    return s->plan->traits.nonlinear ? solve_nonlinear(s, f) : solve_linear(s, f);
}
