/* The linear triangle. */
#include "host/fem/element.h"

static void functions(const double *xi, nodal_values shape, nodal_values *gradient) {
    shape[0] = 1 - xi[0] - xi[1];
    for (int a = 0; a < 2; a++) {
        shape[1 + a] = xi[a];
        gradient[a][0] = -1;
        gradient[a][1 + a] = 1;
        gradient[a][2 - a] = 0;
    }
}

const reference_element element_triangle = {
    .dimension = 2, .nodes = 3, .affine = true, .rule = &triangle_rule, .functions = functions};
