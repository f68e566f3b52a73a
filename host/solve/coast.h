/* Equal steps under a constant load, taken within the basis of host/solve/projection.h at no
 * cost that grows with the mesh.
 *
 * With T = T_0 + V y and the predictor T_0 + V p, a stage is A V y = f + mu M V p, where f is the
 * rate of heating at T_0. Its best y is g + H p, whose residual in the whole system is exactly
 * e_0 + the sum of p_j e_j. The products of those few vectors give its norm at every stage, and the
 * coast ends before the first stage that would miss the tolerance. */
#pragma once

#include "host/solve/march.h"
#include "host/solve/projection.h"

typedef struct {
    projection *basis;
    linear_map *mass;
    double mass_weight;
    vector misses;        /* BASIS_SIZE + 1 vectors, the first holding f */
    double most_residual; /* as a 2-norm */
} coast_start;

/* From a step of the default scheme or of backward Euler, to at most the last but one of its run.
 * Adds the norms of the residuals to `residuals`, each by its weight in its step. */
bool coast(march *m, const coast_start *from, double *residuals, fault *f);
