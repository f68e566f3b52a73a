/* The tetrahedron. Its children are Bey's, which keep their shapes however often it is refined. */
#include "host/fem/element.h"

const reference_cell reference_tetrahedron = {
    .name = "tetrahedron",
    .dimension = 3,
    .corners = 4,
    .edges = 6,
    .nodes = 10,
    .sides = 4,
    .node = {{0, 0, 0},
             {1, 0, 0},
             {0, 1, 0},
             {0, 0, 1},
             {0.5, 0, 0},
             {0.5, 0.5, 0},
             {0, 0.5, 0},
             {0, 0, 0.5},
             {0.5, 0, 0.5},
             {0, 0.5, 0.5}},
    .side = {{3, {0, 2, 1}, 0, {0, 0, 1}},
             {3, {0, 1, 3}, 0, {0, 1, 0}},
             {3, {1, 2, 3}, 1, {-1, -1, -1}},
             {3, {2, 0, 3}, 0, {1, 0, 0}}},
    .functions = lagrange_functions,
    .rule = tetrahedron_rule,
    .inner_children = 4,
    .inner_child = {{4, {4, 6, 7, 8}}, {4, {5, 6, 4, 8}}, {4, {6, 7, 8, 9}}, {4, {8, 5, 6, 9}}},
};
