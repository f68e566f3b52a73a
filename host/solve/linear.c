#include "host/solve/linear.h"

#include "kernels/cpu/cpu.h"

#include <float.h>

/* The default stop: this residual, and an error within this share of the temperature span. */
static const goal default_goal = {1e-8, 1e-6};
/* No estimate makes an answer with a residual above this converged, unless that is all rounding. */
static const double worst_residual = 1e-3;
/* Tighter solves in a row that fail to halve the error, before rounding is blamed. */
enum { FRUITLESS_ROUNDS = 3, STRONG_PATIENCE = 100, ESTIMATE_ITERATIONS = 1000, RATE_PRODUCTS = 3 };
/* A thermal network's solver: how it raises its limit and its fill, and what it calls good. */
enum { LIMIT_STEP = 100, FILL_STEP = 10, MOST_FILL = 200 };
static const double good_gain = 0.1;
/* A preconditioner that gains this much at each iteration is nearly the inverse. */
static const double excellent_rate = 0.1;

goal goal_of(const solver_options *options) {
    goal aim = default_goal;
    aim.accuracy = options->accuracy > 0 ? fmin(options->accuracy, aim.accuracy) : aim.accuracy;
    return isnan(options->tolerance) ? aim : (goal){options->tolerance, NAN};
}

/* Minimal-residual steps strip the rough part of a residual and leave the smooth part, which hides
 * the most error: on the 2013 paper's tube BiCGSTAB is up to 0.1 K off at 1e-5, far more than CG.
 * Unless multigrid sees to the smooth part, those methods therefore aim at a quarter of a relative
 * tolerance. */
static double margin_for(const solver_options *options) {
    const bool hides_error = options->method->stabilised && !options->preconditioner->strong;
    return hides_error && options->criterion == BY_RELATIVE_RESIDUAL ? 0.75 : 0;
}

static const krylov_method *estimating_method(const solver_choice *choice, bool symmetric) {
    if (choice->options.method->takes & TAKES_RESTART &&
        choice->strong == choice->options.preconditioner)
        return choice->options.method;
    return symmetric && choice->strong->needs_symmetry ? &method_cg : &method_bicgstab;
}

bool linear_open(linear_solver *s, size_t length, double *b, double *x, solve_settings settings,
                 fault *f) {
    const solver_options *options = &settings.choice->options;
    backend *be = settings.backends.open(settings.backends.context, length, (int)options->threads);
    *s = (linear_solver){.settings = settings,
                         .b = b,
                         .x = x,
                         .rate = 1,
                         .known = {INFINITY, -INFINITY},
                         .ambient = {INFINITY, -INFINITY},
                         .error = NAN};
    if (!be)
        return OUT_OF_MEMORY(f);
    s->iteration_limit = settings.choice->adapts ? LIMIT_STEP : 0;
    s->operators = (operators){.space = &s->run.space,
                               .choice = settings.choice,
                               .settings = {.memory = settings.memory,
                                            .omega = options->omega,
                                            .fill = (int)options->fill}};
    s->run = (krylov_run){
        .space = {.be = be, .shape = shape_of(options)},
        .method = options->method,
        .b = be->ops->share(be, b),
        .solution = be->ops->share(be, x),
        .criterion = (criterion)options->criterion,
        .max_iterations = options->max_iterations,
        /* Without multigrid a sound solve can cross plateaus as long as the system is large. */
        .patience = options->preconditioner == &precond_multigrid ? STRONG_PATIENCE
                                                                  : 1000 + 4 * (long)length,
        .deadline = settings.deadline,
        .margin = margin_for(options),
        .watcher = settings.watcher,
        .where = {.kind = EVENT_RESIDUAL, .run = settings.run},
    };
    s->state = s->run.solution;
    /* The back end keeps the cause of a failure. */
    (void)krylov_allocate(&s->run.space, options->method, options->preconditioner->build != NULL,
                          estimating_method(settings.choice, !settings.choice->nonsymmetric));
    stop_reason ignored = STOP_TOLERANCE;
    (void)krylov_interrupted(&s->run, &ignored); /* for the threads that are allowed */
    return backend_healthy(be, f);
}

void linear_close(linear_solver *s) {
    if (backend_of(s))
        backend_of(s)->ops->close(backend_of(s));
    krylov_free(&s->run.space);
    operators_free(&s->operators);
    *s = (linear_solver){0};
}

void linear_store(linear_solver *s) {
    backend *be = backend_of(s);
    be->ops->store(be, s->b, s->run.b);
    be->ops->store(be, s->x, s->run.solution);
    linear_keep_load(s);
}

void linear_keep_load(linear_solver *s) {
    backend *be = backend_of(s);
    if (s->settings.distrusted && !s->equations)
        be->ops->fetch(be, s->run.b, be->ops->device->host_vector(be, HOST_LOAD));
}

void linear_extend_limit(linear_solver *s) {
    s->run.max_iterations = s->run.iterations + s->settings.choice->options.max_iterations;
}

/* A solve that falls short within the limit gets more iterations if it was gaining, and a fuller
 * preconditioner if not. */
static bool converge_adaptively(linear_solver *s, double tolerance, fault *f) {
    krylov_run *run = &s->run;
    const long granted = run->max_iterations;
    int *fill = &s->operators.settings.fill;
    bool ok = true;
    for (long start = run->iterations; ok;) {
        const double before = run->residual;
        run->max_iterations =
            start + s->iteration_limit < granted ? start + s->iteration_limit : granted;
        s->reason = krylov_converge(run, tolerance);
        const bool at_limit = s->reason == STOP_ITERATION_LIMIT,
                   failed = s->reason == STOP_BREAKDOWN || s->reason == STOP_DIVERGED;
        const bool is_rounding = run->r_norm <= 100 * DBL_EPSILON * run->b_norm;
        if (run->iterations >= granted || !(at_limit || failed))
            break;
        const bool was_gaining =
            at_limit && run->residual < (*fill < MOST_FILL ? good_gain : 0.9) * before;
        s->iteration_limit += was_gaining ? LIMIT_STEP : 0;
        if (is_rounding)
            break;
        if (was_gaining)
            continue;
        if (*fill >= MOST_FILL)
            break;
        *fill = *fill + FILL_STEP < MOST_FILL ? *fill + FILL_STEP : MOST_FILL;
        start = run->iterations;
        operators_drop_preconditioners(&s->operators);
        ok = operators_prepare(&s->operators, f);
    }
    run->max_iterations = granted;
    return ok;
}

static int products_an_iteration(const linear_solver *s) {
    return s->run.method->cost(s->run.space.shape, true).products;
}

bool linear_converge(linear_solver *s, double tolerance, fault *f) {
    krylov_run *run = &s->run;
    const double before = run->residual;
    const long first = run->iterations;
    if (!(before <= tolerance) && !operators_prepare(&s->operators, f))
        return false;
    if (!s->settings.choice->adapts)
        s->reason = krylov_converge(run, tolerance);
    else if (!converge_adaptively(s, tolerance, f))
        return false;
    const long products = (run->iterations - first) * products_an_iteration(s);
    if (products >= RATE_PRODUCTS && s->reason == STOP_TOLERANCE)
        s->rate = pow(run->residual / before, 1 / (double)(run->iterations - first));
    return backend_healthy(backend_of(s), f);
}

double error_allowed(temperature_range range, double share) {
    double span = range.max - range.min, size = fmax(fabs(range.min), fabs(range.max));
    /* In a body at one temperature the span is itself only error. */
    double rounding = span <= 1e-11 * size ? 1e-11 : 16 * DBL_EPSILON;
    return share * span + rounding * size;
}

/* A body that is weakly tied to a fluid is all but uniform, and its difference from the fluid is
 * what matters. */
double error_within(const linear_solver *s, double share) {
    const double driving = fmax(s->range.max, s->ambient.max) - fmin(s->range.min, s->ambient.min);
    return fmax(error_allowed(s->range, share), share * 0.01 * driving);
}

static estimator estimator_for(const linear_solver *s, linear_map *m) {
    const solver_choice *choice = s->settings.choice;
    const krylov_method *method = estimating_method(choice, s->operators.system.symmetric);
    const bool seen_to_be_strong = choice->strong == &precond_amg &&
                                   choice->options.preconditioner == &precond_amg && s->rate < 0.5;
    /* Multigrid knows nothing of an exchange, whose smoothest modes may then be slow to show. */
    if (!method->stepwise && !s->operators.system.a.exchange &&
        (choice->strong == &precond_multigrid || seen_to_be_strong))
        return (estimator){method, m, 1, STRONG_PATIENCE,
                           choice->strong == choice->options.preconditioner &&
                               method == &method_cg &&
                               s->rate < pow(excellent_rate, products_an_iteration(s))};
    return (estimator){.method = method,
                       .m = m,
                       .depth = choice->strong->strong ? 1e-3 : 1e-4,
                       .most_iterations = ESTIMATE_ITERATIONS};
}

bool linear_estimate_error(linear_solver *s, fault *f) {
    backend *be = backend_of(s);
    const value_range range = extent_of_vector(be, s->state);
    s->range =
        (temperature_range){fmin(range.least, s->known.min), fmax(range.greatest, s->known.max)};
    s->error = s->run.r_norm == 0 ? 0 : NAN;
    linear_map *m = NULL;
    if (s->reason == STOP_CANCELLED || s->error == 0 || !isfinite(s->run.r_norm))
        return backend_healthy(be, f);
    if (!operators_strong(&s->operators, &m, f))
        return f->kind == FAULT_BAD_PROBLEM; /* the matrix has no such preconditioner */
    const estimator how = estimator_for(s, m);
    s->error = krylov_estimate_error(&s->run, &how);
    return backend_healthy(be, f);
}

double residual_of_rounding(const linear_solver *s) {
    const linear_system *system = &s->operators.system;
    double square = 0;
    operators_retrieve(&s->operators);
    for (size_t p = 0; symmetric_part(system).sparse && p < backend_of(s)->length; p++)
        square += pow(diagonal_entry(system, p), 2);
    return 4 * DBL_EPSILON * s->range.max * sqrt(square);
}

bool linear_is_accurate(const linear_solver *s, goal aim) {
    /* As at the start of a transient, where the span is still next to nothing. */
    const bool is_all_rounding =
        s->run.r_norm <= 16 * DBL_EPSILON * s->run.b_norm && s->error <= 1e-11 * s->range.max;
    return (s->error <= error_within(s, aim.accuracy) || is_all_rounding) &&
           (s->run.r_norm <= worst_residual * s->run.b_norm ||
            (s->ambient.min <= s->ambient.max && s->run.r_norm <= residual_of_rounding(s)));
}

/* Goes on past the tolerance until the error is small enough, or rounding forbids it. */
static bool refine(linear_solver *s, goal aim, fault *f) {
    double lowest = INFINITY;
    for (int fruitless = 0; s->reason == STOP_TOLERANCE || s->reason == STOP_STAGNATED;) {
        const double allowed = error_within(s, aim.accuracy);
        fruitless = s->error < lowest / 2 ? 0 : fruitless + 1;
        /* With a margin, as it is an estimate. */
        if (s->error <= allowed / 2 || fruitless >= FRUITLESS_ROUNDS || isnan(s->error)) {
            if (linear_is_accurate(s, aim))
                s->reason = STOP_TOLERANCE;
            else if (!krylov_interrupted(&s->run, &s->reason))
                s->reason = STOP_STAGNATED;
            break;
        }
        lowest = fmin(lowest, s->error);
        /* A restarted method first removes the rough part of the residual, which carries little
         * of the error; so each round that gains nothing goes much deeper. */
        const double gain = fmin(0.1, 0.1 * allowed / s->error) * pow(1e-3, fruitless);
        if (!linear_converge(s, gain * s->run.residual, f) || !linear_estimate_error(s, f))
            return false;
    }
    return true;
}

/* A tolerance that was given binds, however good the estimate is. */
static void hold_to_tolerance(linear_solver *s) {
    if (s->reason == STOP_TOLERANCE && s->run.residual > s->settings.choice->options.tolerance)
        s->reason = STOP_STAGNATED;
}

/* Where multigrid is slow, the residual may be far from telling how good the answer is already. So
 * the error is looked at now and again. */
static bool converge_watching_error(linear_solver *s, goal aim, bool *is_accurate, fault *f) {
    const long granted = s->run.max_iterations;
    const bool watches =
        !isnan(aim.accuracy) && s->settings.choice->options.preconditioner == &precond_multigrid;
    bool ok = true;
    for (long more = STRONG_PATIENCE; ok && !*is_accurate; more *= 2) {
        s->run.max_iterations =
            watches && s->run.iterations + more < granted ? s->run.iterations + more : granted;
        ok = linear_converge(s, aim.tolerance, f) && linear_estimate_error(s, f);
        if (s->reason != STOP_ITERATION_LIMIT || s->run.iterations >= granted)
            break;
        *is_accurate = linear_is_accurate(s, aim);
    }
    s->run.max_iterations = granted;
    s->reason = *is_accurate ? STOP_TOLERANCE : s->reason;
    return ok;
}

bool linear_reach(linear_solver *s, goal aim, fault *f) {
    bool is_accurate = false;
    const bool ok = converge_watching_error(s, aim, &is_accurate, f) &&
                    (isnan(aim.accuracy) || is_accurate || refine(s, aim, f));
    hold_to_tolerance(s);
    return ok;
}

static bool fetch_answer(linear_solver *s, fault *f) {
    backend *be = backend_of(s);
    be->ops->fetch(be, s->run.solution, s->x);
    return backend_healthy(be, f) && (!s->settings.distrusted || recheck_on_host(s, f));
}

bool linear_collect(linear_solver *s, goal aim, fault *f) {
    if (!fetch_answer(s, f))
        return false;
    /* The host rounds differently, and may find the residual a hair above the tolerance. */
    if (s->reason != STOP_TOLERANCE || !(s->run.residual > s->settings.choice->options.tolerance))
        return true;
    if (!linear_converge(s, aim.tolerance / 2, f) || !fetch_answer(s, f))
        return false;
    s->reason = s->run.residual <= aim.tolerance ? STOP_TOLERANCE : s->reason;
    hold_to_tolerance(s);
    return true;
}

solver_report linear_report(const linear_solver *s) {
    const solver_options *options = &s->settings.choice->options;
    const krylov_run *run = &s->run;
    return (solver_report){
        .method = options->method,
        .preconditioner = options->preconditioner,
        .backend = backend_of(s)->ops->name,
        .instruction_set = cpu_kernels_name(cpu_tuned_kernels(0)),
        .shape = run->space.shape,
        .threads = backend_of(s)->most_threads,
        .fill = s->operators.settings.fill,
        .criterion = run->criterion,
        .iterations = run->iterations,
        .products = run->products,
        .newton_iterations = -1,
        .builds = s->operators.builds,
        .iteration_limit = s->iteration_limit,
        .omega = options->omega,
        .relative_residual = run->r_norm == 0 ? 0 : run->r_norm / run->b_norm,
        .residual = run->residual,
        .error_estimate = s->error,
        .reason = s->reason,
    };
}
