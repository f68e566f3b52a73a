/* How long an explicit step may be, for a system that has elements. */
#pragma once

#include "host/assembly/system.h"

/* A bound on the greatest eigenvalue of M^-1 K, with M lumped. It is exact on a uniform grid. */
bool fastest_rate(heat_system *s, vector u, double time, double *rate, fault *f);

/* The implicit-explicit partition (Hughes and Liu, 1978). The cells that are stable in an explicit
 * step of dt from u are lumped, and drop out of the matrix; `count` receives how many they are. */
bool partition_cells(heat_system *s, vector u, double time, double dt, double *count, fault *f);

/* Until the next call, those cells conduct as they do at these temperatures. */
bool set_explicit_flow(heat_system *s, vector predicted, double time, fault *f);
