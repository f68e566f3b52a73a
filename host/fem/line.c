/* The line. A link is one that is taken at its middle alone. */
#include "host/fem/element.h"

const reference_cell reference_line = {
    .name = "line",
    .dimension = 1,
    .corners = 2,
    .edges = 1,
    .nodes = 3,
    .sides = 2,
    .node = {{0, 0, 0}, {1, 0, 0}, {0.5, 0, 0}},
    .side = {{1, {0}, 0, {1, 0, 0}}, {1, {1}, 1, {-1, 0, 0}}},
    .functions = lagrange_functions,
    .rule = line_rule,
};

const reference_cell reference_link = {
    .name = "link",
    .dimension = 1,
    .corners = 2,
    .edges = 0,
    .nodes = 2,
    .sides = 2,
    .node = {{0, 0, 0}, {1, 0, 0}},
    .side = {{1, {0}, 0, {1, 0, 0}}, {1, {1}, 1, {-1, 0, 0}}},
    .functions = lagrange_functions,
    .rule = point_rule,
};
