#include "host/krylov/pass.h"
#include "host/support/clock.h"

#include "kernels/memory.h"

#include <float.h>

/* Past this growth a residual has left no correct digit in x. */
static const double divergence = 1 / DBL_EPSILON;
/* No pass is asked for more than this: its recurrence would only be telling stories. */
static const double deepest_pass = 1e-14;
/* A pass that follows one which fell short, and may be working on rounding noise. */
static const double repeated_pass = 1e-3;
/* Passes in a row that fail to halve the residual, before the solve is given up. */
enum { FRUITLESS_PASSES = 2, MOST_NUDGES = 3 };

const char *stop_reason_name(stop_reason reason) {
    static const char *const names[] = {"tolerance", "iteration_limit", "time_limit",
                                        "stagnated", "breakdown",       "diverged",
                                        "cancelled", "unstable",        "failed"};
    return names[reason];
}

static krylov_cost cost_of(const krylov *space, const krylov_method *method) {
    return method->cost(space->shape, space->m != NULL);
}

bool krylov_allocate(krylov *space, const krylov_method *method, bool preconditioned,
                     const krylov_method *other) {
    const krylov_cost own = method->cost(space->shape, preconditioned),
                      spare = other->cost(space->shape, true);
    space->work_vectors =
        own.work_vectors > spare.work_vectors ? own.work_vectors : spare.work_vectors;
    space->x = space->be->ops->vectors_new(space->be, 2 + space->work_vectors);
    space->state =
        array_new(own.state_bytes > spare.state_bytes ? own.state_bytes : spare.state_bytes, 1);
    if (!space->state)
        backend_lacks_memory(space->be);
    if (space->x)
        space->r = vector_at(space->be, space->x, 1);
    return !backend_failed(space->be);
}

void krylov_free(krylov *space) {
    array_free(space->state);
    space->state = NULL;
}

static void report(krylov_run *run, double residual) {
    backend *be = run->space.be;
    if (run->history && !LIST_PUSH(run->history, residual))
        backend_lacks_memory(be);
    event news = run->where;
    news.iteration = run->iterations;
    news.residual = residual;
    if (!backend_failed(be))
        monitor_tell(&run->watcher, news);
}

static void count_iteration(krylov_run *run, double residual) {
    run->iterations++;
    run->recurrence = residual;
    run->products += cost_of(&run->space, run->method).products;
    report(run, residual);
}

void krylov_begin(krylov_run *run) {
    const krylov *k = &run->space;
    run->b_norm = vec_norm(k, run->b);
    if (run->b_norm == 0) /* x = 0 is the answer, and no other x has a relative residual */
        vec_zero(k, run->solution);
    recompute_residual(run, run->solution);
    krylov_report_start(run);
}

void krylov_begin_correction(krylov_run *run) {
    vec_copy(&run->space, run->space.r, run->b);
    measure_residual(run);
    run->starts_from_zero = true;
}

void krylov_report_start(krylov_run *run) {
    if (!run->history || run->history->count == 0)
        report(run, run->residual);
}

bool krylov_interrupted(const krylov_run *run, stop_reason *reason) {
    const monitor *watcher = &run->watcher;
    backend *be = run->space.be;
    int allowed =
        watcher->threads_allowed ? watcher->threads_allowed(watcher->context) : be->threads;
    if (allowed > 0)
        be->threads = allowed < be->most_threads ? allowed : be->most_threads;
    if (backend_failed(be))
        *reason = STOP_FAILED;
    else if (allowed <= 0)
        *reason = STOP_CANCELLED;
    else if (run->deadline > 0 && clock_seconds() >= run->deadline)
        *reason = STOP_TIME_LIMIT;
    else
        return false;
    return true;
}

static bool must_stop(const krylov_run *run, stop_reason *reason) {
    if (krylov_interrupted(run, reason))
        return true;
    *reason = STOP_ITERATION_LIMIT;
    return run->iterations >= run->max_iterations;
}

/* Advances the method until it halts or is stopped. `unit` turns its norms into residuals.
 * An iteration that broke down or blew up is left for the caller to count. */
static stop_reason iterate_pass(krylov_run *run, double unit) {
    backend *be = run->space.be;
    const long first = run->iterations;
    long lowest_at = first;
    double lowest = run->residual;
    stop_reason reason = STOP_FAILED;
    while (!must_stop(run, &reason)) {
        long left = run->max_iterations - run->iterations;
        batch done;
        be->ops->advance(be, left < MAX_BATCH ? (int)left : MAX_BATCH, &done);
        if (backend_failed(be))
            return STOP_FAILED;
        for (int k = 0; k < done.count - (done.halted == HALT_CEILING); k++) {
            count_iteration(run, done.norm[k] / unit);
            if (done.norm[k] / unit < lowest) {
                lowest = done.norm[k] / unit;
                lowest_at = run->iterations;
            }
        }
        if (done.halted != HALT_NONE)
            return done.halted == HALT_TARGET    ? STOP_TOLERANCE
                   : done.halted == HALT_CEILING ? STOP_DIVERGED
                                                 : STOP_BREAKDOWN;
        if (run->iterations - lowest_at > run->patience + (lowest_at - first))
            return STOP_STAGNATED;
    }
    return reason;
}

static void make_start_real(krylov_run *run) {
    if (run->starts_from_zero)
        vec_zero(&run->space, run->solution);
    run->starts_from_zero = false;
}

static stop_reason run_pass(krylov_run *run, double target) {
    const krylov *k = &run->space;
    const double before = run->residual,
                 unit = run->criterion == BY_RELATIVE_RESIDUAL ? run->b_norm : 1;
    if (!run->r_is_current)
        recompute_residual(run, run->solution);
    pass p = {k, run->method, 1};
    pass_start(&p, run->r_norm, run->criterion, target * unit, divergence * before * unit);
    stop_reason reason = iterate_pass(run, unit * p.scale);
    pass_finish(&p);
    if (run->starts_from_zero && reason == STOP_TOLERANCE) {
        vec_scale(k, run->solution, constant(1 / p.scale), k->x);
        run->residual = run->recurrence;
        run->starts_from_zero = run->r_is_current = false;
        return reason;
    }
    make_start_real(run);
    vec_add(k, k->x, run->solution, constant(1 / p.scale), k->x);
    recompute_residual(run, k->x);
    bool cut_short = reason == STOP_BREAKDOWN || reason == STOP_DIVERGED;
    bool failed = cut_short || reason == STOP_STAGNATED;
    if (failed ? run->residual <= before : isfinite(run->residual))
        vec_copy(k, run->solution, k->x);
    else
        recompute_residual(run, run->solution);
    if (cut_short) {
        clear_work(k);
        count_iteration(run, run->residual);
    }
    return backend_failed(k->be) ? STOP_FAILED : reason;
}

/* CGS diverges by chance, and would do so again from the same residual. One step that minimises the
 * residual gives it another. False when there is no such step. */
static bool nudge(krylov_run *run) {
    const krylov *k = &run->space;
    double dots[2] = {NAN, NAN};
    vector z = precondition(k, k->m, k->r, k->x);
    map_apply(k, k->a, z, work(k, 0), (fused_dots){k->r, PROBE, PROBE + 1});
    k->be->ops->read(k->be, PROBE, 2, dots);
    run->products++;
    if (!isnormal(dots[0] / dots[1])) {
        clear_work(k);
        return false;
    }
    vec_add(k, run->solution, run->solution, constant(dots[0] / dots[1]), z);
    recompute_residual(run, run->solution);
    return true;
}

static stop_reason run_passes(krylov_run *run, double tolerance) {
    double depth = deepest_pass, lowest = run->residual;
    stop_reason reason = STOP_FAILED;
    for (int fruitless = 0, nudges = 0; !(run->residual <= tolerance);) {
        if (must_stop(run, &reason))
            return reason;
        if (!isfinite(run->residual))
            return STOP_DIVERGED;
        double margin = depth == deepest_pass ? run->margin : fmax(run->margin, 0.5);
        reason = run_pass(run, fmax((1 - margin) * tolerance, depth * run->residual));
        if (reason == STOP_CANCELLED || reason == STOP_FAILED)
            return reason;
        bool progress = run->residual < lowest / 2;
        fruitless = progress ? 0 : fruitless + 1;
        lowest = fmin(lowest, run->residual);
        depth = reason == STOP_TOLERANCE ? repeated_pass : deepest_pass;
        if (run->residual <= tolerance || reason == STOP_ITERATION_LIMIT ||
            reason == STOP_TIME_LIMIT)
            continue;
        if (reason == STOP_DIVERGED && !progress && nudges++ < MOST_NUDGES && nudge(run))
            continue;
        if (reason == STOP_TOLERANCE ? fruitless >= FRUITLESS_PASSES : !progress)
            return reason == STOP_TOLERANCE ? STOP_STAGNATED : reason;
    }
    return backend_failed(run->space.be) ? STOP_FAILED : STOP_TOLERANCE;
}

stop_reason krylov_converge(krylov_run *run, double tolerance) {
    const stop_reason reason = run_passes(run, tolerance);
    make_start_real(run);
    return reason;
}
