/* How geometric multigrid interpolates along one axis, in the plane and in space alike. */
#pragma once

#include "kernels/multigrid.h"

#include <math.h>

PORTABLE bool is_dropped(const coarsening *c, int index, int count) {
    return index >= 0 && index < count && !coarsening_keeps(c, index);
}

typedef struct {
    float behind, ahead;
} shares;

/* One side of a dropped node: the sum of its couplings to that side, and the row sum of the kept
 * node there, which is NaN if that holds no unknown. */
typedef struct {
    double coupling, row_sum;
} kept_side;

PORTABLE double at_least_zero(double x) {
    return x > 0 ? x : 0;
}

/* A multiple of 2^-24, which float holds exactly: two shares can then sum to exactly 1. */
PORTABLE double on_float_lattice(double share) {
    return (share + 0x1p28) - 0x1p28;
}

/* A dropped node's value balances its couplings to the kept nodes behind and ahead, as if the error
 * were uniform across them. A row sum that those nodes have too (along a fixed or cooled edge) says
 * nothing about this direction, beyond standing for couplings to fixed nodes that were taken out
 * of the stencil; only the excess draws the value towards zero. */
PORTABLE shares interpolate(double row_sum, kept_side back, kept_side front) {
    double common = row_sum;
    common = back.row_sum < common ? back.row_sum : common;
    common = front.row_sum < common ? front.row_sum : common;
    common = at_least_zero(common);
    double behind = isnan(back.row_sum) ? 0 : at_least_zero(back.coupling + common / 6);
    double ahead = isnan(front.row_sum) ? 0 : at_least_zero(front.coupling + common / 6);
    double total = behind + ahead + at_least_zero(row_sum - common);
    double scale = total > 0 ? 1 / total : 0;
    double to_behind = on_float_lattice(behind * scale);
    return (shares){(float)to_behind,
                    (float)(on_float_lattice((behind + ahead) * scale) - to_behind)};
}
