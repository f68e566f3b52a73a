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
    STOP_UNSTABLE, /* the equations are solved, but the body would not stay there */
    STOP_FAILED,   /* not an outcome: the back end's `failure` has the cause */
} stop_reason;

const char *stop_reason_name(stop_reason reason);

/* What a tolerance bounds. The change is SOR's, in one sweep. */
typedef enum { BY_RELATIVE_RESIDUAL, BY_MAX_RESIDUAL, BY_MAX_CHANGE } criterion;

typedef struct {
    /* Set by the caller. */
    krylov space;
    const krylov_method *method;
    vector b, solution;
    criterion criterion;
    long max_iterations;
    long patience;   /* a pass is given up after this many iterations with no new lowest residual */
    double deadline; /* on clock_seconds; 0 for none */
    double margin;   /* the method aims this share below the tolerance */
    monitor watcher;
    event where;          /* what the residuals are told with */
    number_list *history; /* receives each residual, in the criterion's measure; may be NULL */

    /* Kept by the run. */
    long iterations, products;
    double b_norm, r_norm, residual; /* the last in the criterion's measure */
    double recurrence;               /* the residual that the method last told */
    bool starts_from_zero;           /* x is zero, whatever its vector holds */
    bool r_is_current;               /* space.r still holds b - A x */
} krylov_run;

/* Allocates x, r and the work vectors of `space`: enough for both methods. */
bool krylov_allocate(krylov *space, const krylov_method *method, bool preconditioned,
                     const krylov_method *other);
void krylov_free(krylov *space);

/* Computes the residual of the first guess, and reports it unless the history has begun. */
void krylov_begin(krylov_run *run);

/* Instead, for a correction that the caller will check: x starts from zero, b_norm is the caller's
 * to set, and a first pass that reaches its target is believed. */
void krylov_begin_correction(krylov_run *run);
void krylov_report_start(krylov_run *run);

/* Iterates until the residual is at most `tolerance`. May be called again with a lower one. */
stop_reason krylov_converge(krylov_run *run, double tolerance);

/* Whether the hook or the deadline ends the run now. Applies the hook's thread allowance. */
bool krylov_interrupted(const krylov_run *run, stop_reason *reason);

/* A way to solve roughly. With depth 1, m must gain a large factor at every iteration, and the
 * answer is taken once it settles; otherwise once the residual has fallen by `depth`. */
typedef struct {
    const krylov_method *method;
    linear_map *m;
    double depth;
    long most_iterations;
    bool at_once; /* m has been seen to be so near A^-1 that M^-1 r will do */
} estimator;

/* The largest entry of the error A^-1 (b - A x). NaN when that fails or is cancelled. */
double krylov_estimate_error(krylov_run *run, const estimator *how);
