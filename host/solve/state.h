/* What the analyses share while one problem is solved on one back end. */
#pragma once

#include "host/solve/linear.h"
#include "host/solve/plan.h"

/* What a study carries from run to run. */
typedef struct {
    const double *guess; /* by dof, or NULL */
    heat_system *shared; /* kept assembled for the next solver; zeroed at first. May be NULL */
} head_start;

typedef struct {
    const plan *plan;
    solve_settings settings;
    head_start start;
    heat_system *system;
    /* Its x is the result's temperature; or for nonlinear equations, a correction to that. */
    linear_solver solver;
    double *b, *correction; /* on the host */
    long presented;         /* the system's count of matrices when the solver last took one */
    result *result;
    double mark; /* of the clock */
} solve_state;

static const double room_temperature = 300;

/* Adds the seconds since the last call to one of the result's timings. */
void charge_time(solve_state *s, double *account);

/* Opens the solver, and puts the system on its back end. */
bool open_solver(solve_state *s, fault *f);

/* Has the system assemble a Jacobian, in the form that the solver needs, and hands that over. */
bool present_matrix(solve_state *s, vector u, linearization wanted, fault *f);

/* Sets the result's temperature at every node, from `by_dof` unless that is NULL. */
void fill_nodes(const solve_state *s, double value, const double *by_dof);
/* The same for a vector of the back end's. The result's temperature may be overwritten. */
void fill_vector(const solve_state *s, double value, const double *by_dof, vector u);
/* Sets the result's temperature from the answer on a coarser grid instead. False when that does not
 * apply, or fails. */
bool start_from_coarser_grid(const solve_state *s);
/* In the result's temperature: the constrained ones, or zeros in their place. */
void show_constrained(const solve_state *s, bool shown);

/* Adds to a steady result's heat flows what its field's error takes from them. */
bool correct_flows(solve_state *s, fault *f);

/* What a solve has left in doubt. */
void add_warnings_of_solve(const solve_state *s);

/* Each leaves the result with its field and its figures, and `b` with the last system's if the
 * document asks for that. */
bool solve_steady(solve_state *s, fault *f);
bool solve_transient(solve_state *s, fault *f);
bool solve_algebraic(solve_state *s, fault *f);

/* Free the result whatever the outcome. */
bool analyse(const plan *planned, solve_settings settings, head_start start, result *r, fault *f);

/* Makes a small problem ready to solve, and adds what that finds to the plan's warnings. */
bool rehearse(plan *planned, fault *f);
