/* The line of two nodes. A link is one that is taken at its middle alone. */
#include "host/fem/element.h"

static void functions(const double *xi, nodal_values shape, nodal_values *gradient) {
    shape[0] = 1 - xi[0];
    shape[1] = xi[0];
    gradient[0][0] = -1;
    gradient[0][1] = 1;
}

/* Each end has its half of the line. */
static void to_control_volumes(element_basis *b) {
    for (int q = 0; q < 2; q++) {
        functions(&(double){q}, b->shape[q], b->gradient[q]);
        functions(&(double){0.25 + 0.5 * q}, b->map_shape[q], b->map_gradient[q]);
    }
}

const reference_element element_line = {.dimension = 1,
                                        .nodes = 2,
                                        .affine = true,
                                        .rule = &gauss_line,
                                        .functions = functions,
                                        .to_control_volumes = to_control_volumes};
const reference_element element_link = {
    .dimension = 1, .nodes = 2, .rule = &midpoint_rule, .functions = functions};
