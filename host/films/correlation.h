/* A correlation for flow across a bank. Each has a file here, and a row in bank_side.c. */
#pragma once

#include "host/films/bank.h"
#include "host/films/ranges.h"

#include <math.h>

typedef struct {
    double reynolds; /* of the tube's diameter, and the flow in the narrowest gap */
    double prandtl, wall_prandtl;
    double temperature_ratio; /* of the gas to the fins, in kelvin */
} cross_flow;

/* A bit for each kind of bank. */
#define BANKS(layout, shape) (1U << (3 * (layout) + (shape)))
#define EITHER_LAYOUT(shape) (BANKS(STAGGERED, shape) | BANKS(IN_LINE, shape))

typedef struct {
    const char *name, *title;
    unsigned suits;
    /* The drop over the bank, as a multiple of the dynamic pressure in the narrowest gap. */
    double (*loss)(const finned_bank *b, double reynolds);
    bool counts_acceleration;
    const valid_range *ranges;
} friction_correlation;

typedef struct {
    const char *name, *title;
    unsigned suits, usual_for;
    /* Of the tube's diameter, and the plain mean h on the real surface, with no fin efficiency. */
    double (*nusselt)(const finned_bank *b, const cross_flow *flow);
    const valid_range *ranges;
    const friction_correlation *friction; /* of the same data, or NULL */
} bank_correlation;

extern const bank_correlation correlation_briggs_young, correlation_esdu, correlation_vdi,
    correlation_escoa, correlation_escoa_1979, correlation_wang;
extern const friction_correlation friction_esdu, friction_escoa, friction_wang;
