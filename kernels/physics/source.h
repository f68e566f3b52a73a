/* Heat put in, through a volume, a surface or a node: the integral of -q v. */
#pragma once

#include "kernels/physics/integrand.h"

LANEWISE void source(const parameter_value *q, const point_state *at, integrand *f) {
    (void)at;
    f->value = -q->value;
    add_slope(f, -q->slope);
}
