/* The pieces of one pass, shared by the solve and its error estimate. */
#pragma once

#include "host/krylov/run.h"

typedef struct {
    const krylov *space;
    const krylov_method *method;
    double scale; /* the method works on scale * r, and finds scale * correction */
} pass;

/* Starts `method` from x = 0 on the r in `space`, whose length is r_norm. The pass must stay where
 * it is while the back end advances. The target and the ceiling are unscaled. */
void pass_start(pass *p, double r_norm, criterion measure, double target, double ceiling);
void pass_finish(const pass *p);

/* A pass that failed may leave NaN in any work vector. */
void clear_work(const krylov *space);

/* The norms of space.r into the run; and the same after setting it to b - A x. */
void measure_residual(krylov_run *run);
void recompute_residual(krylov_run *run, vector x);

double vec_norm(const krylov *space, vector v); /* overwrites RR */
double largest_entry(const krylov *space, vector v);
