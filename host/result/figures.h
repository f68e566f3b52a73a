/* The figures that are read off a finished temperature field. */
#pragma once

#include "host/assembly/system.h"
#include "host/result/result.h"

/* Heat flows come from the very terms that were assembled, and from the reactions of fixed nodes,
 * so they balance as closely as the system was solved. Gradients would not. */
typedef struct {
    double watts; /* into the body */
    double gross; /* its terms, added by size */
    double area;
    double level; /* the size of the terms that cancel in `watts` */
} segment_flow;

/* Adds to flows[segment], one for each of the body's segments. */
void measure_flows(const body *b, const grid_system *s, const double *temperature,
                   segment_flow *flows);

/* Sets heat_source and energy_imbalance. */
void balance_energy(const segment_flow *flows, result *r);

/* Sets heat_flow and fin, and scales heat_source, for a whole fin pitch. */
void measure_tube(const segment_flow *flows, result *r);

/* Sets probe_temperature. False when memory is short. */
bool measure_probes(result *r);
