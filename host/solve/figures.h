/* The figures that are read off a finished temperature field. */
#pragma once

#include "host/assembly/equations.h"
#include "host/solve/result.h"

/* Heat flows come from the very terms that were assembled, and from the reactions of fixed nodes,
 * so they balance as closely as the system was solved. Gradients would not. */

/* Sets the range, the probes, the heat flows and their balance. The field must show its fixed
 * nodes, and r->history.storage_rate hold what the others are storing. */
bool measure_result(const equations *eq, instant now, result *r, fault *f);

temperature_range range_of_nodes(const domain *d, const double *temperature);

/* The heat that a body at now.temperature holds above what it held at now.before. */
double measure_stored_heat(const domain *d, instant now);

/* Sets the result's matrix and right-hand side. False when memory is short. */
bool keep_system(map_source a, const double *b, result *r);
