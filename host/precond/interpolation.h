/* What geometric multigrid keeps along one axis, in the plane and in space alike. */
#pragma once

#include "kernels/setup/interpolation.h"

/* Couplings go with the square of a cell's aspect ratio: this admits cells of 2 to 1. */
static const double coupling_threshold = 0.25;

/* Free `kept` whatever the outcome. */
bool coarsening_init(coarsening *c, int count);

/* Drops every other index where `strength` reaches the threshold. */
void drop_alternate(const float *strength, int count, double threshold, coarsening *c);
