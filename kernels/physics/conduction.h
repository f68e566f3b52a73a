/* Conduction: the integral of k grad T . grad v. In a network it is a link of conductance k. */
#pragma once

#include "kernels/physics/integrand.h"

LANEWISE void conduct_along(int a, parameter_value k, const point_state *at, integrand *f) {
    f->flux[a] = k.value * at->gradient[a];
    f->conductivity[a] = k.value;
    f->drift[a] = k.slope * at->gradient[a];
}

LANEWISE void conduction(const parameter_value *k, const point_state *at, integrand *f) {
    UNROLLED
    for (int a = 0; a < at->dimension; a++)
        conduct_along(a, k[0], at, f);
}

/* With a conductivity for each axis. */
LANEWISE void orthotropic_conduction(const parameter_value *k, const point_state *at,
                                     integrand *f) {
    UNROLLED
    for (int a = 0; a < at->dimension; a++)
        conduct_along(a, k[a], at, f);
}

/* The rest of a tensor: k_xy, k_xz and k_yz. Only with the diagonal is it positive definite. */
LANEWISE void cross_conduction(const parameter_value *k, const point_state *at, integrand *f) {
    for (int a = 0; a < at->dimension; a++)
        for (int c = 0; c < at->dimension; c++) {
            if (c == a)
                continue;
            f->coupling[a + c - 1] = k[a + c - 1].value;
            f->flux[a] += k[a + c - 1].value * at->gradient[c];
            f->drift[a] += k[a + c - 1].slope * at->gradient[c];
        }
}
