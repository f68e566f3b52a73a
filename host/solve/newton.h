/* Newton's method, damped so that it converges from a poor start.
 *
 * The equations are linearised about x as A T = b, so b - A x is also the nonlinear residual, and
 * an answer is judged just as a linear one is. */
#pragma once

#include "host/solve/solving.h"

typedef struct {
    solving *solving;
    instant now;
    const double *extra; /* added to b, or NULL */
    bool is_near;        /* x is a good guess, as in a time step */
    long iterations;
    double *from, *step;
    bool *marks;
} newton;

/* Free it whatever the outcome. */
bool newton_init(newton *n, solving *s, fault *f);
void newton_free(newton *n);

/* Sends the solver the system about x, which is on the host, and x itself. */
bool newton_linearise(newton *n, bool whole_derivative, fault *f);

/* Leaves the outcome in the solver, and the equations assembled about the answer. */
bool newton_solve(newton *n, goal aim, fault *f);
