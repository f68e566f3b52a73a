#include "host/solve/newton.h"

#include "host/krylov/pass.h"
#include "kernels/memory.h"

enum { CLIPPED_ITERATIONS = 60, FRUITLESS = 8, FRUITLESS_NEAR_ROUNDING = 3, RELAXATIONS = 300 };
static const double runaway_temperature = 1e6;
/* What a linear solve gains at least and at most. */
static const double loosest_gain = 1e-2, tightest_gain = 1e-7;
/* The Jacobian is assembled again once a step leaves this share of the residual beyond what its
 * linear solve left. */
static const double stale_nonlinearity = 0.005;
/* Below this share of the temperature and of the loads, steps and residuals may be rounding. */
static const double near_rounding = 1e-6;

typedef struct {
    int most_iterations;
    double damping; /* at first: 1 / the step of pseudo-time */
} attempt;

static const attempt plain_newton = {400, 0}, brief_newton = {30, 0}, pseudo_time = {2000, 0.1},
                     brief_pseudo_time = {60, 0.1};

bool newton_init(newton *n, solve_state *s, const double *guess, fault *f) {
    backend *be = backend_of(&s->solver);
    *n = (newton){.state = s, .u = s->solver.run.solution, .is_stale = true, .nonlinearity = 1};
    if (s->plan->traits.nonlinear) {
        if (!(n->from_on_host = array_new(be->length, sizeof(double))))
            return OUT_OF_MEMORY(f);
        n->from = be->ops->share(be, n->from_on_host);
        n->u = s->solver.state = be->ops->share(be, s->result->temperature);
    }
    if (guess)
        be->ops->store(be, guess, n->u);
    return backend_healthy(be, f);
}

void newton_free(newton *n) {
    array_free(n->from_on_host);
}

bool is_estimate_due(const newton *n) {
    return n->solves < FIRST_ESTIMATES || n->solves % ESTIMATE_EVERY == 0;
}

double residual_needed(const newton *n) {
    const double allowed = error_within(&n->state->solver, n->eq.aim.accuracy);
    return fmin(n->eq.aim.tolerance,
                n->solves > 0 ? allowed / 2 / n->error_per_residual : INFINITY);
}

void calibrate_error(newton *n) {
    const linear_solver *s = &n->state->solver;
    if (s->run.residual > 0 && !isnan(s->error))
        n->error_per_residual = fmax(s->error / s->run.residual, n->error_per_residual / 2);
}

bool evaluate_residual(newton *n, fault *f) {
    solve_state *s = n->state;
    krylov_run *run = &s->solver.run;
    charge_time(s, &s->result->timing.solve);
    if (!s->system->ops->residual(s->system, n->u, n->eq.time, n->eq.shift, run->b, f))
        return false;
    charge_time(s, &s->result->timing.assembly);
    if (n->eq.load)
        vec_add(&run->space, run->b, run->b, constant(-1), n->eq.load);
    krylov_begin_correction(run);
    return true;
}

/* b = J u - the residual, into the Krylov space's x. */
static void find_linear_load(const newton *n) {
    const krylov_run *run = &n->state->solver.run;
    map_apply(&run->space, run->space.a, n->u, run->space.x, no_dots());
    vec_add(&run->space, run->space.x, run->space.x, constant(-1), run->b);
}

/* Where u is, whose residual is in the solver. */
static bool update_jacobian(newton *n, bool whole, double damping, fault *f) {
    solve_state *s = n->state;
    krylov_run *run = &s->solver.run;
    n->jacobian = (linearization){.time = n->eq.time,
                                  .flow_weight = 1,
                                  .shift = n->eq.shift,
                                  .whole = whole && s->settings.choice->nonsymmetric,
                                  .damping = damping,
                                  .holds_irradiation = n->is_exported,
                                  .may_stay = !n->is_exported};
    n->is_stale = false;
    if (!present_matrix(s, n->u, n->jacobian, f))
        return false;
    if (damping == 0) {
        find_linear_load(n);
        const double size = vec_norm(&run->space, run->space.x);
        run->products++;
        run->b_norm = size > 0 ? size : run->r_norm;
    }
    krylov_begin_correction(run);
    return true;
}

/* What is known as the iterations go. */
typedef struct {
    int count, fruitless;
    bool is_fresh;       /* the Jacobian is the one at u */
    double nonlinearity; /* that the next step is expected to leave */
    double damping;      /* 1 / the step of pseudo-time, or 0 before there is need of any */
    double lowest_residual, shortest_step;
    newton_step step;
} progress;

/* Solves only as closely as the nonlinearity lets count (Eisenstat and Walker, 1996), and not much
 * past what the goal needs. */
static bool solve_for_step(newton *n, const progress *p, fault *f) {
    linear_solver *s = &n->state->solver;
    const double residual = s->run.residual, needed = residual_needed(n);
    const double target = residual * fmax(fmin(loosest_gain, p->nonlinearity), tightest_gain);
    return linear_converge(s,
                           s->settings.choice->adapts
                               ? fmin(target, needed)
                               : fmax(target, fmin(0.5 * needed, loosest_gain * residual)),
                           f);
}

/* A step of backward Euler in a pseudo-time, in which each node has the capacity of its diagonal
 * entry. It follows the temperatures to a stable state, through any hollow of the residual. The
 * step grows while the equations behave as linear over it, and becomes Newton's. */
static bool advance_in_pseudo_time(newton *n, progress *p, double before, double *share, fault *f) {
    const krylov_run *run = &n->state->solver.run;
    take_share(n, &p->step, *share = 1);
    const bool evaluated = evaluate_residual(n, f);
    if (!evaluated && f->kind != FAULT_BAD_PROBLEM)
        return false;
    const double growth = evaluated ? run->r_norm / before : INFINITY;
    p->damping *= growth < 1 ? fmin(growth, 0.7) : growth < 1.2 ? 0.9 : 4;
    if (growth < 3)
        return true;
    take_share(n, &p->step, *share = 0);
    return evaluate_residual(n, f);
}

static void note_progress(progress *p, const krylov_run *run) {
    const bool is_long = p->step.length > 0.1 * p->step.size;
    const bool gained = run->r_norm < 0.95 * p->lowest_residual ||
                        (p->step.length > 0 && p->step.length < 0.7 * p->shortest_step);
    p->fruitless = gained || (is_long && p->step.clips) ? 0 : p->fruitless + 1;
    p->lowest_residual = is_long ? run->r_norm : fmin(p->lowest_residual, run->r_norm);
    p->shortest_step = fmin(p->shortest_step, p->step.length);
}

static bool iterate(newton *n, progress *p, fault *f) {
    linear_solver *s = &n->state->solver;
    krylov_run *run = &s->run;
    const double before = run->r_norm, residual = run->residual;
    double share = 1;
    run->where.newton++;
    p->count++;
    s->operators.age += !n->is_near;
    n->iterations++;
    if (!solve_for_step(n, p, f))
        return false;
    const double left_by_solve = run->residual / residual;
    run->r_norm = before;
    p->step = begin_step(n);
    p->step.clips = p->count < CLIPPED_ITERATIONS || p->damping > 0;
    p->step.bends = n->jacobian.whole && p->nonlinearity > stale_nonlinearity;
    if (!(p->damping > 0 ? advance_in_pseudo_time(n, p, before, &share, f)
                         : search_line(n, &p->step, &share, f)))
        return false;
    note_progress(p, run);
    const double gain = run->residual / residual, nonlinearity = fabs(gain - left_by_solve);
    const bool was_exact = p->is_fresh && n->jacobian.whole == s->settings.choice->nonsymmetric;
    p->fruitless = share == 0 && was_exact ? FRUITLESS : p->step.descended ? 0 : p->fruitless;
    n->nonlinearity = p->count == 1 ? nonlinearity : n->nonlinearity;
    n->is_stale =
        !(nonlinearity < stale_nonlinearity) || p->damping > 0 || s->settings.choice->adapts;
    p->nonlinearity = n->is_stale ? nonlinearity * gain : 2 * nonlinearity;
    n->needs_whole |= p->is_fresh && nonlinearity > 2 * stale_nonlinearity;
    p->is_fresh = false;
    event news = run->where;
    news.kind = EVENT_NEWTON;
    news.residual = run->residual;
    news.damping = share;
    monitor_tell(&s->settings.watcher, news);
    return true;
}

static bool is_near_rounding(const progress *p, const krylov_run *run) {
    return p->step.length <= near_rounding * p->step.size &&
           run->r_norm <= near_rounding * run->b_norm;
}

static bool has_stalled(const progress *p, const krylov_run *run) {
    if (is_near_rounding(p, run))
        return p->fruitless >= FRUITLESS_NEAR_ROUNDING;
    return p->damping > 0 ? p->damping > 1e12 : p->fruitless >= FRUITLESS;
}

static bool is_final(stop_reason reason) {
    return reason == STOP_CANCELLED || reason == STOP_TIME_LIMIT || reason == STOP_ITERATION_LIMIT;
}

/* Whether the error is within the goal. At the end it is given no margin. */
static bool judge_error(newton *n, progress *p, bool is_end, bool *accurate, fault *f) {
    linear_solver *s = &n->state->solver;
    s->error = n->error_per_residual * s->run.residual;
    *accurate = n->is_near && !is_end && !is_estimate_due(n);
    if (*accurate)
        return true;
    if (n->jacobian.damping > 0 && !update_jacobian(n, true, p->damping = 0, f))
        return false;
    if (!linear_estimate_error(s, f))
        return false;
    calibrate_error(n);
    n->solves += n->solves == 0;
    *accurate =
        linear_is_accurate(s, (goal){0, is_end ? n->eq.aim.accuracy : n->eq.aim.accuracy / 2});
    krylov_begin_correction(&s->run);
    return true;
}

/* Iterates until the goal is met, or no more is gained. `is_stuck` tells that another way might. */
static bool converge(newton *n, attempt how, bool *is_stuck, fault *f) {
    linear_solver *s = &n->state->solver;
    const goal aim = n->eq.aim;
    progress p = {.nonlinearity = n->nonlinearity,
                  .damping = how.damping,
                  .lowest_residual = INFINITY,
                  .shortest_step = INFINITY};
    s->reason = STOP_TOLERANCE;
    if (!evaluate_residual(n, f))
        return false;
    for (;;) {
        const bool stalled = has_stalled(&p, &s->run) || !isfinite(s->run.r_norm);
        const bool is_end = stalled || is_final(s->reason) || p.count >= how.most_iterations;
        if (n->is_stale && (p.count == 0 || !(is_end || s->run.residual <= residual_needed(n)))) {
            p.is_fresh = true;
            if (!update_jacobian(n, n->needs_whole, p.damping, f))
                return false;
        }
        krylov_report_start(&s->run);
        bool accurate = false;
        if ((is_end || s->run.residual <= residual_needed(n)) &&
            !judge_error(n, &p, is_end, &accurate, f))
            return false;
        const bool converged =
            s->run.residual <= aim.tolerance
                ? accurate || isnan(aim.accuracy)
                : stalled && accurate && isnan(s->settings.choice->options.tolerance);
        if (converged || is_end) {
            *is_stuck = !converged && !is_final(s->reason) && !is_near_rounding(&p, &s->run);
            s->reason = converged                  ? STOP_TOLERANCE
                        : is_final(s->reason)      ? s->reason
                        : !isfinite(s->run.r_norm) ? STOP_DIVERGED
                                                   : STOP_STAGNATED;
            return true;
        }
        if (!iterate(n, &p, f))
            return false;
    }
}

static bool converge_afresh(newton *n, attempt how, bool *is_stuck, fault *f) {
    n->is_stale = n->needs_whole = true;
    n->nonlinearity = 1;
    return converge(n, how, is_stuck, f);
}

/* The answer in the Kirchhoff variable is a start from which the usual equations can mostly be
 * solved. Where they cannot, it stands. */
static bool return_from_kirchhoff(newton *n, vector kept, fault *f) {
    heat_system *system = n->state->system;
    const krylov *k = &n->state->solver.run.space;
    bool is_stuck = true;
    vec_copy(k, kept, n->u);
    (void)system->ops->use_kirchhoff(system, false);
    const bool ok = converge_afresh(n, brief_newton, &is_stuck, f) &&
                    (!is_stuck || converge_afresh(n, brief_pseudo_time, &is_stuck, f));
    if (ok ? !is_stuck : f->kind != FAULT_BAD_PROBLEM)
        return ok;
    vec_copy(k, n->u, kept);
    (void)system->ops->use_kirchhoff(system, true);
    return converge_afresh(n, plain_newton, &is_stuck, f);
}

/* When damped steps get stuck, the fall-backs are equations that are easier, then pseudo-time. */
static bool solve_nonlinear(newton *n, fault *f) {
    solve_state *s = n->state;
    heat_system *system = s->system;
    bool is_stuck = false, in_kirchhoff = false;
    s->solver.run.where.newton = 0;
    n->needs_whole |= s->settings.choice->adapts || system->traits.far_from_symmetric ||
                      system->traits.has_enclosure;
    n->is_stale |= n->jacobian.shift != n->eq.shift || s->settings.choice->adapts;
    bool ok = system_constrain(system, n->eq.time, n->u, f) &&
              converge(n, n->may_give_up ? brief_newton : plain_newton, &is_stuck, f);
    if (ok && is_stuck && (in_kirchhoff = system->ops->use_kirchhoff(system, true)))
        ok = converge_afresh(n, n->may_give_up ? brief_newton : plain_newton, &is_stuck, f);
    if (ok && is_stuck && !n->may_give_up)
        ok = converge_afresh(n, pseudo_time, &is_stuck, f);
    if (ok && in_kirchhoff && !n->is_near && s->solver.reason == STOP_TOLERANCE) {
        vector kept = system->be->ops->vectors_new(system->be, 1);
        ok = backend_healthy(system->be, f) && return_from_kirchhoff(n, kept, f);
    }
    n->solves++;
    const analysis *asked = &system->domain->problem->analysis;
    const bool is_last = !asked->transient || n->eq.time >= (1 - 1e-9) * asked->end_time;
    return ok && (!s->settings.distrusted || !is_last || recheck_newton(n, f));
}

bool newton_relax(newton *n, bool *has_settled, fault *f) {
    linear_solver *s = &n->state->solver;
    *has_settled = false;
    for (int k = 0; k < RELAXATIONS && !*has_settled && !is_final(s->reason);
         k++, n->iterations++) {
        if (!evaluate_residual(n, f) || !update_jacobian(n, false, 0, f) ||
            !linear_converge(s, 1e-3 * s->run.residual, f))
            return f->kind == FAULT_BAD_PROBLEM;
        newton_step step = begin_step(n);
        if (!(step.size + step.length < runaway_temperature))
            break;
        take_share(n, &step, 1);
        *has_settled = step.length < 1e-5 * step.size;
    }
    n->is_stale = true;
    return true;
}

bool newton_solve(newton *n, equations eq, fault *f) {
    n->eq = eq;
    return n->state->plan->traits.nonlinear ? solve_nonlinear(n, f) : solve_linear_stage(n, f);
}

bool newton_export(newton *n, fault *f) {
    solve_state *s = n->state;
    const problem *p = s->system->domain->problem;
    if (!(p->wants_system || p->wants_condition_number) || s->solver.reason == STOP_CANCELLED)
        return true;
    n->is_exported = true;
    if (!evaluate_residual(n, f) || !update_jacobian(n, true, 0, f))
        return false;
    find_linear_load(n);
    s->system->be->ops->fetch(s->system->be, s->solver.run.space.x, s->b);
    return backend_healthy(s->system->be, f);
}
