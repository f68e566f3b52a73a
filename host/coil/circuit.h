/* The temperatures in a coil whose conductances and heat capacity rates are known.
 *
 * The gas crosses the rows unmixed, in strips. The fluid inside is mixed within a tube and between
 * passes. It enters the last pass that the gas meets, and turns round at each. */
#pragma once

#include <stdbool.h>

typedef struct {
    int pass;                                /* from 0, in the order of the gas */
    double conductance, gas_rate, tube_rate; /* in W/K; the last may be infinite */

    /* What is found. The heat is that into the tubes, and the gas's temperatures are means. */
    double heat, gas_inlet, gas_outlet, tube_inlet, tube_outlet, tube_mean;
    struct row_end {
        double tube, gas[2]; /* before the row, and behind it */
    } end[2];
} circuit_row;

typedef struct {
    circuit_row *row;
    int rows, passes;
    double gas_inlet, tube_inlet;
    double *pass_rate;   /* of all the tubes of each pass */
    double *pass_outlet; /* which is found */
} circuit;

/* False when memory is short. */
bool solve_circuit(circuit *c);
