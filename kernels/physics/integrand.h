/* What a term of the weak form is given at one point, and what it gives back. */
#pragma once

#include "kernels/lanes.h"
#include "kernels/weak_form.h"

/* A parameter, and its derivative with respect to temperature. */
typedef struct {
    lanes value, slope;
} parameter_value;

typedef struct {
    int dimension;
    lanes temperature, gradient[MAX_DIMENSION];
    lanes datum; /* the temperature from which stored heat is measured */
} point_state;

/* It starts as zeros. The derivatives come in two parts. The first makes a symmetric positive
 * semidefinite matrix, which preconditioners are built from; the second is the rest. */
typedef struct {
    /* For the integral of value v: */
    lanes value;
    lanes slope, other_slope; /* d value / dT */
    /* For the integral of flux . grad v: */
    lanes flux[MAX_DIMENSION];
    lanes conductivity[MAX_DIMENSION]; /* d flux_a / d gradient_a */
    lanes coupling[MAX_DIMENSION];     /* d flux_a / d gradient_c, at a + c - 1 */
    lanes drift[MAX_DIMENSION];        /* d flux / dT */
} integrand;

/* Member by member, so that the compiler keeps it in registers and drops what is not read. */
LANEWISE void clear_integrand(integrand *f) {
    f->value = f->slope = f->other_slope = broadcast(0);
    UNROLLED
    for (int a = 0; a < MAX_DIMENSION; a++)
        f->flux[a] = f->conductivity[a] = f->coupling[a] = f->drift[a] = broadcast(0);
}

/* What falls with temperature could make the symmetric part indefinite, so it goes to the rest. */
LANEWISE void add_slope(integrand *f, lanes slope) {
    f->slope += lanes_max(slope, broadcast(0));
    f->other_slope += lanes_min(slope, broadcast(0));
}

typedef void term_function(const parameter_value *p, const point_state *at, integrand *f);
