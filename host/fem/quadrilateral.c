/* The quadrilateral, with its corners anticlockwise. */
#include "host/fem/element.h"

const reference_cell reference_quadrilateral = {
    .name = "quadrilateral",
    .dimension = 2,
    .corners = 4,
    .edges = 4,
    .nodes = 9,
    .sides = 4,
    .node = {{0, 0, 0},
             {1, 0, 0},
             {1, 1, 0},
             {0, 1, 0},
             {0.5, 0, 0},
             {1, 0.5, 0},
             {0.5, 1, 0},
             {0, 0.5, 0},
             {0.5, 0.5, 0}},
    .side = {{2, {0, 1}, 0, {0, 1, 0}},
             {2, {1, 2}, 1, {-1, 0, 0}},
             {2, {2, 3}, 1, {0, -1, 0}},
             {2, {3, 0}, 0, {1, 0, 0}}},
    .functions = lagrange_functions,
    .rule = square_rule,
};
