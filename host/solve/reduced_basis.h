/* Reduced-basis stepping: equal steps of a linear system under a constant load, taken within the
 * basis of host/solve/projection.h at no cost that grows with the mesh.
 *
 * With T = T_0 + V y and the predictor T_0 + V p, a stage is A V y = w_0 + shift M V p, where w_0
 * is the rate of heating at T_0. Its best y is g + H p, whose residual in the whole system is
 * exactly e_0 + the sum of p_j e_j. The products of those few vectors give its norm at every stage,
 * and the stepping ends before the first stage that would miss the tolerance. */
#pragma once

#include "host/solve/integrator.h"

bool may_reduce(const integrator *m);

/* After a step, takes as many more as it can, if that is worth while; never the last of a run. Adds
 * the error that they leave. */
bool step_in_reduced_basis(integrator *m, double *error, fault *f);
