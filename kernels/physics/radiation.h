/* Radiation, by the law of Stefan and Boltzmann. */
#pragma once

#include "kernels/physics/integrand.h"

#define STEFAN_BOLTZMANN 5.670374419e-8

/* sigma T^4, which goes on rising below 0 K, where an iterate may stray. */
LANEWISE lanes emissive_power(lanes t) {
    return STEFAN_BOLTZMANN * t * t * t * lanes_abs(t);
}

/* Never 0, lest the matrix be singular at 0 K. */
LANEWISE lanes emissive_slope(lanes t) {
    return STEFAN_BOLTZMANN * (4 * t * t * lanes_abs(t) + 1e-9);
}

/* To the surroundings: the integral of e sigma (T^4 - T_far^4) v over a surface. */
LANEWISE void radiation(const parameter_value *p, const point_state *at, integrand *f) {
    const lanes emissivity = p[0].value, far = p[1].value;
    const lanes excess = emissive_power(at->temperature) - emissive_power(far);
    f->value = emissivity * excess;
    f->slope = emissivity * emissive_slope(at->temperature);
    add_slope(f, p[0].slope * excess - emissivity * emissive_slope(far) * p[1].slope);
}

/* In an enclosure: the integral of e (sigma T^4 - G) v, where G is the irradiation. How G depends
 * on the temperatures elsewhere is in kernels/exchange.h. */
LANEWISE void irradiated(const parameter_value *p, const point_state *at, integrand *f) {
    const lanes emissivity = p[0].value, power = emissive_power(at->temperature);
    /* A fused multiply-add would leave a rounding error where the two are equal. */
    const lanes excess =
        lanes_max(power, p[1].value) - p[1].value + (lanes_min(power, p[1].value) - p[1].value);
    f->value = emissivity * excess;
    f->slope = emissivity * emissive_slope(at->temperature);
    add_slope(f, p[0].slope * excess);
}

/* Between the two nodes of a link: A sigma (T_1^4 - T_0^4) (v_1 - v_0). The link's temperature is
 * the mean of theirs, and its gradient is their difference. */
LANEWISE void radiative_link(const parameter_value *area, const point_state *at, integrand *f) {
    const lanes first = at->temperature - at->gradient[0] / 2,
                second = at->temperature + at->gradient[0] / 2;
    const lanes excess = emissive_power(second) - emissive_power(first);
    f->flux[0] = area->value * excess;
    f->conductivity[0] = area->value * (emissive_slope(second) + emissive_slope(first)) / 2;
    f->drift[0] =
        area->value * (emissive_slope(second) - emissive_slope(first)) + area->slope * excess;
}
