/* What the analyses share while one problem is solved on one back end. */
#pragma once

#include "host/solve/linear.h"
#include "host/solve/plan.h"

/* What a study carries from run to run. */
typedef struct {
    const double *guess; /* by dof, or NULL */
    equations *shared;   /* kept assembled for the next solver; zeroed at first. May be NULL */
} head_start;

typedef struct {
    const plan *plan;
    solve_settings settings;
    head_start start;
    equations *eq;
    linear_solver solver; /* its x is the result's temperature */
    result *result;
    double mark; /* of the clock */
} solving;

/* Adds the seconds since the last call to one of the result's timings. */
void charge_time(solving *s, double *account);

/* Assembles about an instant, whose temperature is x or NULL. */
bool assemble_at(solving *s, instant now, fault *f);

/* Opens the solver on the equations' b and the result's temperature. */
bool open_solver(solving *s, fault *f);

/* Hands the assembled matrix to the solver. */
bool present_matrix(solving *s, fault *f);

/* Sets every node of x, and empties the dofs of the fixed ones. */
void fill_unknowns(const solving *s, double value, const double *by_dof);

/* Each leaves the result with its field and its figures. */
bool solve_steady(solving *s, fault *f);
bool solve_transient(solving *s, fault *f);
bool solve_matrix(solving *s, fault *f);

/* Free the result whatever the outcome. */
bool analyse(const plan *planned, solve_settings settings, head_start start, result *r, fault *f);
