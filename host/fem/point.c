/* One node. */
#include "host/fem/element.h"

static void functions(const double *xi, nodal_values shape, nodal_values *gradient) {
    (void)xi, (void)gradient;
    shape[0] = 1;
}

const reference_element element_point = {
    .nodes = 1, .rule = &midpoint_rule, .functions = functions};
