/* Convection: the integral of h (T - T_fluid) v over a surface. */
#pragma once

#include "kernels/physics/integrand.h"

LANEWISE void film(const parameter_value *p, const point_state *at, integrand *f) {
    const lanes h = p[0].value, fluid = p[1].value;
    f->value = h * (at->temperature - fluid);
    f->slope = h;
}
