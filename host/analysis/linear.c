#include "host/analysis/linear.h"

#include "kernels/cpu/cpu.h"

#include <float.h>
#include <string.h>

/* The default stop: this residual, and an error within this share of the temperature span. */
static const double default_tolerance = 1e-8, default_accuracy = 1e-6;
/* Tighter solves in a row that fail to halve the error, before rounding is blamed. */
enum { FRUITLESS_ROUNDS = 3, MULTIGRID_PATIENCE = 100 };

bool linear_healthy(const linear_solver *s, fault *f) {
    const backend *be = s->space.be;
    if (!backend_failed(be))
        return true;
    if (strcmp(be->failure, "out of memory") == 0)
        return OUT_OF_MEMORY(f);
    return FAIL(f, FAULT_DEVICE, "The GPU failed in %s.", be->failure);
}

static bool build(linear_solver *s, const precond_type *type, preconditioner *m, linear_map **map,
                  fault *f) {
    backend *be = s->space.be;
    precond_settings settings = {be->threads, s->settings.memory};
    if (!type->build((map_source){MAP_STENCIL, .on_grid = s->a}, &settings, m, f))
        return false;
    *map = be->ops->map_new(be, m->map);
    return linear_healthy(s, f);
}

bool linear_open(linear_solver *s, const stencil *a, solve_settings settings, fault *f) {
    const solver_options *options = settings.options;
    backend *be =
        settings.backends.open(settings.backends.context, a->layout->slots, (int)options->threads);
    *s = (linear_solver){a, settings, .space = {be, .degree = (int)options->degree}};
    if (!be)
        return OUT_OF_MEMORY(f);
    krylov *k = &s->space;
    if (options->preconditioner->build && !build(s, options->preconditioner, &s->chosen, &k->m, f))
        return false;
    k->a = k->a_transposed = be->ops->map_new(be, (map_source){MAP_STENCIL, .on_grid = a});
    k->m_transposed = k->m;
    s->strong = options->preconditioner == &precond_multigrid ? k->m : NULL;
    (void)krylov_allocate(k, options->method); /* the back end keeps the cause */
    return linear_healthy(s, f);
}

void linear_close(linear_solver *s) {
    if (s->space.be)
        s->space.be->ops->close(s->space.be);
    preconditioner_free(&s->chosen);
    preconditioner_free(&s->spare);
    *s = (linear_solver){0};
}

bool linear_prepare_strong(linear_solver *s, fault *f) {
    return s->strong || build(s, &precond_multigrid, &s->spare, &s->strong, f);
}

double error_allowed(temperature_range range, double share) {
    double span = range.max - range.min, size = fmax(fabs(range.min), fabs(range.max));
    /* In a body at one temperature the span is itself only error. */
    double rounding = span <= 1e-11 * size ? 1e-11 : 16 * DBL_EPSILON;
    return share * span + rounding * size;
}

static void judge(linear_solver *s) {
    backend *be = s->space.be;
    double range[2] = {0, 0};
    be->ops->extent(be, s->run.solution, PROBE);
    be->ops->read(be, PROBE, 2, range);
    s->range =
        (temperature_range){fmin(range[0], s->task.fixed.min), fmax(range[1], s->task.fixed.max)};
    s->error = s->strong ? krylov_estimate_error(&s->run, s->strong) : NAN;
}

/* Goes on past the default tolerance until the error is small enough, or rounding forbids it. */
static stop_reason refine(linear_solver *s, stop_reason reason) {
    double lowest = INFINITY;
    for (int fruitless = 0; reason == STOP_TOLERANCE || reason == STOP_STAGNATED;) {
        double allowed = error_allowed(s->range, default_accuracy);
        if (s->error <= allowed / 2) /* with a margin, as it is an estimate */
            return STOP_TOLERANCE;
        if (krylov_interrupted(&s->run, &reason))
            return reason;
        fruitless = s->error < lowest / 2 ? 0 : fruitless + 1;
        if (fruitless >= FRUITLESS_ROUNDS || isnan(s->error))
            return s->error <= allowed ? STOP_TOLERANCE : STOP_STAGNATED;
        lowest = fmin(lowest, s->error);
        /* A restarted method first removes the rough part of the residual, which carries little
         * of the error; so each round that gains nothing goes much deeper. */
        double gain = fmin(0.1, 0.1 * allowed / s->error) * pow(1e-3, fruitless);
        reason = krylov_converge(&s->run, gain * s->run.residual);
        judge(s);
    }
    return reason;
}

/* Minimal-residual steps strip the rough part of a residual and leave the smooth part, which hides
 * the most error: on the 2013 paper's tube BiCGSTAB is up to 0.1 K off at 1e-5, far more than CG.
 * Unless multigrid sees to the smooth part, those methods therefore aim at a quarter of a relative
 * tolerance. */
static double margin_for(const solver_options *options) {
    bool hides_error = options->method->stabilised && options->preconditioner != &precond_multigrid;
    return hides_error && options->criterion == NORM_EUCLIDEAN ? 0.75 : 0;
}

static bool collect(linear_solver *s, fault *f) {
    s->space.be->ops->fetch(s->space.be, s->run.solution, s->task.x);
    return linear_healthy(s, f) &&
           (!s->settings.distrusted ||
            recheck_on_host((map_source){MAP_STENCIL, .on_grid = s->a}, s->task, &s->run, f));
}

static bool finish(linear_solver *s, stop_reason reason, solver_report *report, fault *f) {
    const solver_options *options = s->settings.options;
    krylov_run *run = &s->run;
    backend *be = s->space.be;
    if (!collect(s, f))
        return false;
    /* The host rounds differently, and may find the residual a hair above the tolerance. */
    if (reason == STOP_TOLERANCE && run->residual > options->tolerance) {
        reason = krylov_converge(run, options->tolerance / 2);
        if (!collect(s, f))
            return false;
        if (run->residual <= options->tolerance || reason == STOP_TOLERANCE)
            reason = run->residual <= options->tolerance ? STOP_TOLERANCE : STOP_STAGNATED;
    }
    *report = (solver_report){
        .method = options->method,
        .preconditioner = options->preconditioner,
        .backend = be->ops->name,
        .instruction_set = cpu_kernels_name(cpu_tuned_kernels(0)),
        .degree = (int)options->degree,
        .threads = be->most_threads,
        .criterion = run->criterion,
        .iterations = run->iterations,
        .products = run->products,
        .relative_residual = run->r_norm == 0 ? 0 : run->r_norm / run->b_norm,
        .max_residual = run->criterion == NORM_MAX ? run->residual : NAN,
        .error_estimate = s->error,
        .reason = reason,
    };
    return linear_healthy(s, f);
}

bool linear_solve(linear_solver *s, linear_task task, solver_report *report, fault *f) {
    const solver_options *options = s->settings.options;
    backend *be = s->space.be;
    bool by_default = isnan(options->tolerance);
    s->task = task;
    s->run = (krylov_run){
        .space = s->space,
        .method = options->method,
        .b = be->ops->share(be, task.b),
        .solution = be->ops->share(be, task.x),
        .criterion = (norm_kind)options->criterion,
        .max_iterations = options->max_iterations,
        /* Without multigrid a sound solve can cross plateaus as long as the system is large. */
        .patience = options->preconditioner == &precond_multigrid ? MULTIGRID_PATIENCE
                                                                  : 1000 + 4 * (long)be->length,
        .deadline = s->settings.deadline,
        .margin = margin_for(options),
        .watcher = s->settings.watcher,
        .history = task.history,
    };
    if (!linear_healthy(s, f))
        return false;
    krylov_begin(&s->run);
    stop_reason reason =
        krylov_converge(&s->run, by_default ? default_tolerance : options->tolerance);
    if (!linear_healthy(s, f) || (reason != STOP_CANCELLED && !linear_prepare_strong(s, f)))
        return false;
    judge(s);
    return finish(s, by_default ? refine(s, reason) : reason, report, f);
}

bool linear_polish(linear_solver *s, double gain, solver_report *report, fault *f) {
    stop_reason reason = krylov_converge(&s->run, gain * s->run.residual);
    judge(s);
    bool sound = s->run.residual <= default_tolerance &&
                 s->error <= error_allowed(s->range, default_accuracy);
    return finish(s, sound ? STOP_TOLERANCE : refine(s, reason), report, f);
}
