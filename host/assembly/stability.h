/* How long an explicit step may be. */
#pragma once

#include "host/assembly/equations.h"

/* A bound on the greatest eigenvalue of M^-1 K, with M lumped, at the instant's temperatures. It
 * is exact on a uniform grid. */
bool fastest_rate(const equations *eq, instant now, double *rate, fault *f);

/* Flags the cells that are stable in an explicit step of dt, and returns how many. */
size_t flag_explicit_cells(const domain *d, instant now, double dt, bool *is_explicit);
