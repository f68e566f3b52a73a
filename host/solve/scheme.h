/* Schemes for  dE/dt = w,  where E is the energy and w = -residual the rate at which it is gained.
 *
 * Each is a Runge-Kutta method with one diagonal coefficient, whose last stage is the step:
 *
 *     E(u_i) = E(u_0) + dt (gamma w_i + the sum over j < i of a_ij w_j),
 *
 * where w_0 is the rate at the step's start. Stepping E, and not c dT/dt, conserves heat through
 * any peak of specific heat, by any scheme. */
#pragma once

enum { MAX_STAGES = 3 };

typedef struct {
    int stages;
    double gamma;
    double a[MAX_STAGES][MAX_STAGES]; /* row i - 1 is that of stage i */
    /* A step's error is taken as the sum of error_i (u_i - u_0). A scheme of one stage also takes
     * off what the last step's slope foretold. */
    double error[MAX_STAGES];
} scheme;

/* The theta method; or for a theta of NaN, the default scheme. */
scheme scheme_for(double theta);

/* The time of a stage, counted from 0, as a share of the step. */
double stage_time(const scheme *s, int stage);

/* An error left in a stage reaches the end of its step times this. */
double weight_in_step(const scheme *s, int stage);

/* The share of a step that a stage's rate stands for. That of the start is a[stages - 1][0]. */
double stage_weight(const scheme *s, int stage);
