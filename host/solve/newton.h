/* Newton's method, for a steady state and for each stage of a time step alike.
 *
 * The residual is reported relative to that of the equations made linear about u, J u = b. A
 * linear system is solved in that form, in one step. */
#pragma once

#include "host/solve/projection.h"
#include "host/solve/state.h"

enum { FIRST_ESTIMATES = 3, ESTIMATE_EVERY = 25 };

/* residual(u, time) + shift energy(u) = load */
typedef struct {
    double time, shift;
    vector load; /* NULL for zero */
    goal aim;
} equations;

typedef struct {
    solve_state *state;
    vector u; /* the result's temperature, or its copy on a device */
    equations eq;
    bool is_near;     /* u is a good guess, as in a time step */
    bool may_give_up; /* the caller has an easier problem to offer, as a shorter step is */
    long iterations;

    /* The Jacobian is kept from one iteration, and one solve, to the next while it serves. */
    linearization jacobian;
    bool is_stale, is_exported;
    bool needs_whole;    /* its symmetric part, which is cheaper and safer, has been seen not to */
    double nonlinearity; /* the share of a residual that a solve's first step lately left */
    vector from;         /* where the step at hand began */
    double *from_on_host;

    /* In a series of solves the error is estimated now and again. In between it is taken to keep
     * its ratio to the residual. */
    long solves; /* with this preconditioner */
    double error_per_residual;

    /* Of a series of linear solves. */
    projection guesses;
    double target; /* of the last one's residual */
} newton;

/* After the solver is open. With no `guess`, the caller sets u. Free it whatever the outcome. */
bool newton_init(newton *n, solve_state *s, const double *guess, fault *f);
void newton_free(newton *n);

/* Leaves the outcome in the solver. */
bool newton_solve(newton *n, equations eq, fault *f);

/* Brings the last equations, made linear about u, to the host for export. */
bool newton_export(newton *n, fault *f);

/* Tests the result's steady state. If that is unstable, it moves to a stable one, or failing that
 * changes the result's reason. */
bool settle_on_stable_root(newton *n, bool *has_moved, fault *f);

/* Between the files of Newton's method. */
bool solve_linear_stage(newton *n, fault *f);
bool evaluate_residual(newton *n, fault *f); /* into the solver's b, and its norms into the run */
bool recheck_newton(newton *n, fault *f);    /* as recheck_on_host does for a linear solve */
/* Steps with the symmetric part alone, which settle only near a stable state. */
bool newton_relax(newton *n, bool *has_settled, fault *f);
bool is_estimate_due(const newton *n);
double residual_needed(const newton *n); /* to meet the goal, as far as is known */
void calibrate_error(newton *n);         /* from the solver's latest estimate */

/* The solver's correction, as it is taken from u. */
typedef struct {
    double length, size; /* its largest entry, and u's */
    double coldest;
    bool clips, bends;
    bool was_clipped;
    bool descended; /* to near the least of a convex potential, whatever the residual did */
} newton_step;

newton_step begin_step(newton *n);
/* u = from - damping correction, clipped and bent as the step says. */
void take_share(newton *n, newton_step *step, double damping);
/* Finds a share of the step that helps, and leaves u and its residual there; or else leaves them as
 * they were, with a `damping` of 0. */
bool search_line(newton *n, newton_step *step, double *damping, fault *f);
