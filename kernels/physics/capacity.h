/* Stored heat: the integral of H(T) v, where the enthalpy H is the integral of rho c over T. */
#pragma once

#include "kernels/physics/integrand.h"

/* Where rho c does not depend on temperature. */
LANEWISE void capacity(const parameter_value *rho_c, const point_state *at, integrand *f) {
    f->value = rho_c->value * (at->temperature - at->datum);
    f->slope = rho_c->value;
}

/* Where it does. No step can then jump a peak in the specific heat. */
LANEWISE void enthalpy(const parameter_value *h, const point_state *at, integrand *f) {
    (void)at;
    f->value = h->value;
    f->slope = h->slope;
}
