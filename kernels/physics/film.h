/* Convection: the integral of h (T - T_fluid) v over a surface. */
#pragma once

#include "kernels/physics/integrand.h"

LANEWISE void film(const parameter_value *p, const point_state *at, integrand *f) {
    const lanes h = p[0].value, excess = at->temperature - p[1].value;
    f->value = h * excess;
    f->slope = h;
    add_slope(f, p[0].slope * excess - h * p[1].slope);
}
