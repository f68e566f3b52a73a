/* From view factors to the total exchange areas of kernels/exchange.h, which count every
 * reflection. */
#pragma once

#include "host/radiation/view_factors.h"

/* `conductance` is A e / (1 - e) by patch. False when memory is short. */
bool find_exchange_areas(const view_factors *v, const double *conductance, int threads,
                         double *between, double *to_openings);
