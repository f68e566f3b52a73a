/* The triangle, with its corners anticlockwise. */
#include "host/fem/element.h"

const reference_cell reference_triangle = {
    .name = "triangle",
    .dimension = 2,
    .corners = 3,
    .edges = 3,
    .nodes = 6,
    .sides = 3,
    .node = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0.5, 0, 0}, {0.5, 0.5, 0}, {0, 0.5, 0}},
    .side = {{2, {0, 1}, 0, {0, 1, 0}}, {2, {1, 2}, 1, {-1, -1, 0}}, {2, {2, 0}, 0, {1, 0, 0}}},
    .functions = lagrange_functions,
    .rule = triangle_rule,
    .inner_children = 1,
    .inner_child = {{3, {3, 4, 5}}},
};
