/* The figures that are read off a finished temperature field. */
#pragma once

#include "host/solve/result.h"

/* Sets the range, the probes, the heat flows and their balance. r->history.storage_rate must hold
 * what the free nodes are storing. */
bool measure_result(heat_system *s, const solved_field *at, result *r, fault *f);

/* Sets the result's matrix and right-hand side. False when memory is short. */
bool keep_system(map_source a, const double *b, result *r);
