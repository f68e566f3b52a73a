/* The product of two properties that depend on temperature alone, or its integral, as a spline.
 *
 * Tables give their own pieces. A formula is fitted, octave by octave of the temperatures that the
 * solve has reached, until the spline is as good as the formula itself. Where that cannot be done,
 * as where the formula has no valid value, a piece is deferred to the formula. */
#pragma once

#include "host/problem/property.h"
#include "kernels/spline.h"

typedef struct {
    property factor[2];
    bool integrated;
    bool has_peaks; /* that may be narrow and yet matter, as latent heat does */
    spline spline;
    int first_octave, last_octave;
    double anchor; /* where the integral is 0 */
} tabulation;

/* Makes the spline, or widens it, to cover a range. False when memory is short. */
bool tabulate(tabulation *t, double coldest, double hottest);
