/* One node. */
#include "host/fem/element.h"

const reference_cell reference_point = {
    .name = "point", .corners = 1, .nodes = 1, .functions = lagrange_functions, .rule = point_rule};
