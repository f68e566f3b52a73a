#include "host/solve/newton.h"

#include "host/assembly/kirchhoff.h"
#include "kernels/memory.h"

enum {
    MOST_ITERATIONS = 400,
    CLIPPED_ITERATIONS = 60,
    MOST_HALVINGS = 5,
    FRUITLESS = 8,
    FRUITLESS_NEAR_ROUNDING = 3
};
/* What an inner solve gains at least and at most. */
static const double loosest_gain = 1e-2, tightest_gain = 1e-5;
/* A step below this share of the temperature is taken on trust: rounding may hide its gain. */
static const double small_step = 1e-6;

bool newton_init(newton *n, solving *s, fault *f) {
    const size_t length = dof_count(s->eq->domain);
    *n = (newton){s, .from = array_new(length, sizeof(double)),
                  .step = array_new(length, sizeof(double)),
                  .marks = array_new(length, sizeof(bool))};
    return (n->from && n->step && n->marks) || OUT_OF_MEMORY(f);
}

void newton_free(newton *n) {
    array_free(n->from);
    array_free(n->step);
    array_free(n->marks);
}

bool newton_linearise(newton *n, bool whole_derivative, fault *f) {
    solving *s = n->solving;
    linear_solver *solver = &s->solver;
    backend *be = backend_of(solver);
    n->now.temperature = solver->x;
    n->now.newton = whole_derivative && s->settings.choice->nonsymmetric;
    if (!assemble_at(s, n->now, f))
        return false;
    for (size_t p = 0; n->extra && p < be->length; p++)
        solver->b[p] += n->extra[p];
    be->ops->store(be, solver->b, solver->run.b);
    be->ops->store(be, solver->x, solver->run.solution);
    return present_matrix(s, f);
}

static bool evaluate(newton *n, bool whole_derivative, fault *f) {
    if (!newton_linearise(n, whole_derivative, f))
        return false;
    krylov_begin(&n->solving->solver.run);
    return true;
}

/* What is known as the iterations go. */
typedef struct {
    int count, fruitless;
    bool whole_derivative;
    double relaxation; /* of the last resort, or 0 before it */
    double gain;       /* of the last step */
    double lowest_residual, shortest_step;
    double step, size; /* the largest entries of the last step, and of x */
} course;

/* Solves roughly, the more closely the faster the outer iterations converge. */
static bool find_step(newton *n, goal aim, course *c, fault *f) {
    linear_solver *s = &n->solving->solver;
    backend *be = backend_of(s);
    const double residual = s->run.residual;
    double target = residual * fmax(fmin(loosest_gain, c->gain * c->gain), tightest_gain);
    target = s->settings.choice->adapts
                 ? fmin(target, aim.tolerance)
                 : fmax(target, fmin(0.1 * aim.tolerance, loosest_gain * residual));
    for (size_t p = 0; p < be->length; p++)
        n->from[p] = s->x[p];
    if (!linear_converge(s, target, f))
        return false;
    be->ops->fetch(be, s->run.solution, s->x);
    c->step = c->size = 0;
    for (size_t p = 0; p < be->length; p++) {
        n->step[p] = s->x[p] - n->from[p];
        c->step = fabs(n->step[p]) > c->step ? fabs(n->step[p]) : c->step;
        c->size = fabs(n->from[p]) > c->size ? fabs(n->from[p]) : c->size;
    }
    return backend_healthy(be, f);
}

/* Far from the answer a tangent of T^4 overshoots by any factor, and one of k(T) may lead below
 * absolute zero. So at first no node may fall below a quarter of its temperature, or rise far past
 * twice the highest. Returns whether any did. */
static bool move(const newton *n, const course *c, bool was_whole, double damping) {
    const linear_solver *s = &n->solving->solver;
    const bool clips = c->count < CLIPPED_ITERATIONS;
    const double highest = 2 * fmax(c->size, s->known.max) + 100;
    bool clipped = false;
    for (size_t p = 0; p < backend_of(s)->length; p++)
        s->x[p] = n->from[p] + damping * n->step[p];
    if (was_whole && n->solving->settings.choice->nonsymmetric)
        step_in_kirchhoff(n->solving->eq->domain, &(instant){n->now.time, .temperature = n->from},
                          s->x, n->marks);
    for (size_t p = 0; p < backend_of(s)->length; p++) {
        const double wanted = s->x[p],
                     lowest = n->from[p] > 1e-3 * c->size ? n->from[p] / 4 : -INFINITY;
        s->x[p] = clips && wanted < lowest ? lowest : clips && wanted > highest ? highest : wanted;
        clipped |= s->x[p] != wanted;
    }
    return clipped;
}

/* Halves the step until the residual falls, and every formula has a value. */
static bool search_line(newton *n, course *c, double before, double *damping, fault *f) {
    const krylov_run *run = &n->solving->solver.run;
    const bool was_whole = c->whole_derivative || !n->solving->plan->traits.nonsymmetric;
    for (int halvings = 0;; halvings++) {
        *damping = ldexp(1, -halvings);
        const bool clipped = move(n, c, was_whole, *damping), evaluated = evaluate(n, true, f);
        if (!evaluated && (f->kind != FAULT_BAD_PROBLEM || halvings >= 2 * MOST_HALVINGS))
            return false;
        if (!evaluated)
            continue;
        c->whole_derivative = n->now.newton;
        const bool fell = run->r_norm < (1 - 1e-4 * *damping) * before;
        if (fell || clipped || c->step <= small_step * c->size || (!was_whole && halvings >= 1))
            return true;
        if (halvings < MOST_HALVINGS)
            continue;
        /* The tangent leads nowhere. Frozen properties give a slower step, but a safer one. */
        c->whole_derivative = false;
        return !n->now.newton || evaluate(n, false, f);
    }
}

/* The last resort, for properties so steep that the residual has hollows: a fixed share of each
 * step with frozen properties, whatever that does to the residual. */
static bool relax(newton *n, const course *c, double *damping, fault *f) {
    (void)move(n, c, false, *damping = c->relaxation);
    return evaluate(n, false, f);
}

/* Turns to the last resort, or a smaller share in it, before giving up. */
static bool has_stalled(course *c, const krylov_run *run) {
    if (c->step <= small_step * c->size && run->r_norm <= small_step * run->b_norm)
        return c->fruitless >= FRUITLESS_NEAR_ROUNDING;
    if (c->fruitless < (c->relaxation > 0 ? 2 * FRUITLESS : FRUITLESS))
        return false;
    *c = (course){c->count,  .relaxation = c->relaxation > 0 ? c->relaxation / 2 : 0.5,
                  .gain = 1, INFINITY,
                  INFINITY,  c->step,
                  c->size};
    return c->relaxation < 0.1;
}

static bool is_final(stop_reason reason) {
    return reason == STOP_CANCELLED || reason == STOP_TIME_LIMIT || reason == STOP_ITERATION_LIMIT;
}

static bool iterate(newton *n, goal aim, course *c, fault *f) {
    linear_solver *s = &n->solving->solver;
    const double before = s->run.r_norm;
    double damping = 1;
    s->run.where.newton = ++c->count;
    s->operators.age += !n->is_near;
    n->iterations++;
    if (!find_step(n, aim, c, f) ||
        !(c->relaxation > 0 ? relax(n, c, &damping, f) : search_line(n, c, before, &damping, f)))
        return false;
    c->gain = s->run.r_norm / before;
    const bool gained = s->run.r_norm < 0.95 * c->lowest_residual ||
                        (c->step > 0 && c->step < 0.7 * c->shortest_step);
    c->fruitless =
        gained || (c->count < CLIPPED_ITERATIONS && c->step > 0.1 * c->size) ? 0 : c->fruitless + 1;
    c->lowest_residual =
        c->step > 0.1 * c->size ? s->run.r_norm : fmin(c->lowest_residual, s->run.r_norm);
    c->shortest_step = fmin(c->shortest_step, c->step);
    event news = s->run.where;
    news.kind = EVENT_NEWTON;
    news.residual = s->run.residual;
    news.damping = damping;
    monitor_tell(&s->settings.watcher, news);
    return true;
}

/* The equations are linear, but their matrix or the heat stored must be found afresh. */
static bool solve_at_once(newton *n, goal aim, fault *f) {
    linear_solver *s = &n->solving->solver;
    return evaluate(n, false, f) && linear_reach(s, aim, f) && linear_collect(s, aim, f) &&
           evaluate(n, false, f);
}

bool newton_solve(newton *n, goal aim, fault *f) {
    linear_solver *s = &n->solving->solver;
    if (!n->solving->plan->traits.nonlinear)
        return solve_at_once(n, aim, f);
    const bool whole = n->is_near || s->settings.choice->adapts;
    course c = {.whole_derivative = whole,
                .gain = n->is_near ? 0.03 : 1,
                .lowest_residual = INFINITY,
                .shortest_step = INFINITY};
    s->reason = STOP_TOLERANCE;
    s->run.where.newton = 0;
    if (!evaluate(n, whole, f))
        return false;
    for (;;) {
        const bool met = s->run.residual <= aim.tolerance;
        const bool stalled = has_stalled(&c, &s->run) || !isfinite(s->run.r_norm);
        const bool over = stalled || is_final(s->reason) || c.count >= MOST_ITERATIONS;
        if ((met || over) && !linear_estimate_error(s, f))
            return false;
        const bool accurate =
            linear_is_accurate(s, (goal){0, over ? aim.accuracy : aim.accuracy / 2});
        const bool converged =
            met ? accurate || isnan(aim.accuracy)
                : stalled && accurate && isnan(s->settings.choice->options.tolerance);
        if (converged || over) {
            s->reason = converged                  ? STOP_TOLERANCE
                        : is_final(s->reason)      ? s->reason
                        : !isfinite(s->run.r_norm) ? STOP_DIVERGED
                        : stalled                  ? STOP_STAGNATED
                                                   : STOP_ITERATION_LIMIT;
            return !s->settings.distrusted || recheck_on_host(s, f);
        }
        if (!iterate(n, aim, &c, f))
            return false;
    }
}
