/* One matrix made ready on a back end, and solved with until the answer can be trusted. */
#pragma once

#include "host/result/result.h"

typedef struct {
    const solver_options *options; /* as a plan leaves them */
    monitor watcher;
    double deadline;
    double memory; /* for preconditioners */
    backend_source backends;
    bool distrusted; /* the host must check each answer */
} solve_settings;

typedef struct {
    double *b, *x; /* x holds the first guess, and receives the answer */
    /* Of the nodes that are not unknowns: infinity down to minus infinity when there are none. */
    temperature_range fixed;
    number_list *history;
} linear_task;

typedef struct {
    const stencil *a;
    solve_settings settings;
    krylov space;
    preconditioner chosen, spare;
    linear_map *strong; /* multigrid, which the error estimate needs whatever was chosen */

    /* The latest solve. */
    linear_task task;
    krylov_run run;
    temperature_range range;
    double error;
} linear_solver;

/* Close the solver whatever the outcome, and do not move it. */
bool linear_open(linear_solver *s, const stencil *a, solve_settings settings, fault *f);
void linear_close(linear_solver *s);

/* Builds `strong` if it is not there yet. */
bool linear_prepare_strong(linear_solver *s, fault *f);

/* Sets the fault from the back end's failure, if it has one. */
bool linear_healthy(const linear_solver *s, fault *f);

bool linear_solve(linear_solver *s, linear_task task, solver_report *report, fault *f);

/* After linear_solve has converged by the default rule: tries to lower the residual by `gain`. */
bool linear_polish(linear_solver *s, double gain, solver_report *report, fault *f);

/* Replaces the run's residual with the host's for task.x, and fails when the two are far apart. */
bool recheck_on_host(map_source a, linear_task task, krylov_run *run, fault *f);

/* An error that is within `share` of the span of a range, or lost in rounding. */
double error_allowed(temperature_range range, double share);

/* |A| |A^-1| in the 1-norm, a lower bound that is nearly always exact. NaN when cancelled. */
bool linear_condition_number(linear_solver *s, double *estimate, fault *f);
