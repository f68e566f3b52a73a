/* Linear systems on a back end, solved until the answer can be trusted. */
#pragma once

#include "host/solve/operators.h"
#include "host/solve/result.h"

typedef struct {
    const solver_choice *choice;
    monitor watcher;
    double deadline;
    double memory; /* for preconditioners */
    backend_source backends;
    bool is_rehearsal; /* all is made ready, and nothing solved */
    bool distrusted;   /* the host must check each answer */
    long run;          /* of a study, or 0 */
} solve_settings;

typedef struct {
    double tolerance; /* on the residual */
    double accuracy;  /* on the error, as a share of the temperature span; NaN for none */
} goal;

/* What a steady solve aims at. */
goal goal_of(const solver_options *options);

typedef struct {
    solve_settings settings;
    double *b, *x;          /* on the host; run.b and run.solution may be this very memory */
    heat_system *equations; /* NULL, or those whose matrix and b only the device has */
    krylov_run run;
    vector state; /* whose span the error is judged by: x, unless x is a correction */
    operators operators;
    long iteration_limit;    /* of a solver that adapts */
    double rate;             /* by which an iteration lowered the residual, lately */
    temperature_range known; /* that count towards the span, beside those in x */

    temperature_range ambient; /* of the fluids and the surroundings */
    /* As the latest call left them. */
    stop_reason reason;
    temperature_range range;
    double error;
} linear_solver;

/* Close the solver whatever the outcome, and do not move it. Each function
 * is false on a fault. */
bool linear_open(linear_solver *s, size_t length, double *b, double *x, solve_settings settings,
                 fault *f);
void linear_close(linear_solver *s);

static inline backend *backend_of(const linear_solver *s) {
    return s->run.space.be;
}

/* Gives a device the b and the first guess x that the solver was opened with. */
void linear_store(linear_solver *s);
/* Keeps the back end's b as it is now, for the host's check of the answer. */
void linear_keep_load(linear_solver *s);

/* Allows solver.max_iterations more. */
void linear_extend_limit(linear_solver *s);

/* Each of these starts from the residual that krylov_begin found. */
bool linear_converge(linear_solver *s, double tolerance, fault *f);
bool linear_estimate_error(linear_solver *s, fault *f); /* sets the range and the error */
bool linear_reach(linear_solver *s, goal aim, fault *f);

/* Brings x to the host, which checks a back end that it distrusts. */
bool linear_collect(linear_solver *s, goal aim, fault *f);

/* Whether the latest judgement shows an answer that is good enough, though rounding may have kept
 * its residual above the tolerance. */
bool linear_is_accurate(const linear_solver *s, goal aim);

/* The residual that the last bits of x leave by themselves. */
double residual_of_rounding(const linear_solver *s);

solver_report linear_report(const linear_solver *s);

/* An error that is within `share` of the span of a range, or lost in rounding. */
double error_allowed(temperature_range range, double share);

/* The same for the range of the latest judgement. */
double error_within(const linear_solver *s, double share);

/* Fails when the host finds a residual far from the run's. If it has the matrix, its own replaces
 * that. */
bool recheck_on_host(linear_solver *s, fault *f);

/* |A| |A^-1| in the 1-norm, a lower bound that is nearly always exact. NaN when it is not found. */
bool condition_number(linear_system system, solve_settings settings, double *estimate, fault *f);
