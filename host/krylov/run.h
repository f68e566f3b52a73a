/* Drives a method to a tolerance, and decides why it stopped.
 *
 * A solve is a series of passes. Each starts from the residual b - A x computed afresh, lets the
 * method find a correction, adds it to x and computes the residual again. Only that residual can
 * end the solve as converged: when the method's own recurrence has drifted from it, or has broken
 * down after some progress, the next pass is the cure. */
#pragma once

#include "host/krylov/method.h"
#include "host/support/list.h"
#include "host/support/monitor.h"

typedef enum {
    STOP_TOLERANCE,
    STOP_ITERATION_LIMIT,
    STOP_TIME_LIMIT,
    STOP_STAGNATED,
    STOP_BREAKDOWN,
    STOP_DIVERGED,
    STOP_CANCELLED,
    STOP_FAILED, /* not an outcome: the back end's `failure` has the cause */
} stop_reason;

const char *stop_reason_name(stop_reason reason);

typedef struct {
    /* Set by the caller. */
    krylov space;
    const krylov_method *method;
    vector b, solution;
    norm_kind criterion; /* Euclidean is relative to |b|; the maximum is absolute */
    long max_iterations;
    long patience;   /* a pass is given up after this many iterations with no new lowest residual */
    double deadline; /* on clock_seconds; 0 for none */
    double margin;   /* the method aims this share below the tolerance */
    monitor watcher;
    number_list *history; /* receives each residual, in the criterion's measure; may be NULL */

    /* Kept by the run. */
    long iterations, products;
    double b_norm, r_norm, residual; /* the last in the criterion's measure */
    bool r_is_current;               /* space.r still holds b - A x */
} krylov_run;

/* Allocates x, r and the work vectors of `space`: enough for `method`, and for CG. */
bool krylov_allocate(krylov *space, const krylov_method *method);

/* Computes and reports the residual of the first guess. */
void krylov_begin(krylov_run *run);

/* Iterates until the residual is at most `tolerance`. May be called again with a lower one. */
stop_reason krylov_converge(krylov_run *run, double tolerance);

/* Whether the hook or the deadline ends the run now. Applies the hook's thread allowance. */
bool krylov_interrupted(const krylov_run *run, stop_reason *reason);

/* The largest entry of the error A^-1 (b - A x), by CG with `strong`, a preconditioner whose every
 * iteration gains a large factor. NaN when that fails or is cancelled. */
double krylov_estimate_error(krylov_run *run, linear_map *strong);
