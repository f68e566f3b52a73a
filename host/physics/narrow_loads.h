/* Loads that are formulas of place, where they change too quickly for a cell's quadrature points.
 */
#pragma once

#include "host/physics/form.h"

/* Makes the values at each element's points add up to the formula's own integral over it, and warns
 * if much of the load needed that. The values must be those of the form's time. */
void integrate_finely(binding *b, int threads);
