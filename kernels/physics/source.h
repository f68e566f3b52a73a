/* Heat put in, through a volume, a surface or a node: the integral of -q v. */
#pragma once

#include "kernels/physics/integrand.h"

/* A source that rises with temperature could make the symmetric part indefinite. */
LANEWISE void source(const parameter_value *q, const point_state *at, integrand *f) {
    (void)at;
    f->value = -q->value;
    f->slope = lanes_max(-q->slope, broadcast(0));
    f->other_slope = -q->slope - f->slope;
}
