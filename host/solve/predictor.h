/* First guesses for the stages of a time step.
 *
 * To second order, a stage moves u by the last step's slope and by a curvature, each times a known
 * weight. The curvature that each stage really showed is kept, and the next is extrapolated from
 * the last stage's and from how it changed between the same two stages a step ago. Where that has
 * just done worse than the slope alone, as at a kink, only the slope is used. */
#pragma once

#include "host/krylov/method.h"
#include "host/solve/scheme.h"

/* Zeroed, it uses only the slope. */
typedef struct {
    vector shown[MAX_STAGES + 1]; /* the latest first */
    vector expected, straight;    /* the curvature, and u by the slope alone */
    double weight;                /* of the curvature, in the stage at hand */
    bool is_trusted;
} predictor;

/* The back end keeps the cause of a failure. */
void predictor_init(predictor *p, backend *be);

/* Moves u from the stage before, or from the start of the step. */
void predict_stage(predictor *p, const krylov *k, const scheme *s, int stage, double dt,
                   double last_dt, vector slope, vector u);
void predictor_learn(predictor *p, const krylov *k, const scheme *s, vector u);
