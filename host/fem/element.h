/* Reference cells, a file for each shape, and the elements on them. They span 0 to 1 along each
 * axis. Nodes are numbered as VTK and Abaqus do, and sides as Abaqus does. */
#pragma once

#include "host/fem/quadrature.h"

enum { MAX_CORNERS = 8, MAX_SIDES = 6, MAX_SIDE_CORNERS = 4, MAX_SIDE_NODES = 9 };

typedef struct reference_cell reference_cell;

typedef struct {
    /* Anticlockwise from outside; in a plane, the cell is on the left. */
    int corners, corner[MAX_SIDE_CORNERS];
    /* offset + slope . xi is 0 on the side, and 1 at the corners that are farthest from it. */
    double offset;
    point slope;
} cell_side;

typedef struct {
    double value[MAX_NODES_PER_ELEMENT];
    point gradient[MAX_NODES_PER_ELEMENT];
} shape_values;

/* Of order 1, for the corners; or of order 2, for all the nodes. */
typedef void shape_functions(const reference_cell *cell, int order, point xi, shape_values *out);

/* A cell of half the size, by nodes of the whole. */
typedef struct {
    int corners, node[MAX_CORNERS];
} child_cell;

struct reference_cell {
    const char *name;
    int dimension, corners, edges, nodes, sides;
    /* The corners, the middles of the edges, the centres of quadrilaterals, and a cube's centre. */
    point node[MAX_NODES_PER_ELEMENT];
    cell_side side[MAX_SIDES];
    shape_functions *functions;
    rule_maker *rule;
    /* What is left of it between its copies of half the size at each corner. */
    int inner_children;
    child_cell inner_child[5];
};

extern const reference_cell reference_point, reference_link, reference_line, reference_triangle,
    reference_quadrilateral, reference_tetrahedron, reference_pyramid, reference_wedge,
    reference_hexahedron;

/* Stored fields hold these numbers. */
typedef enum {
    POINT_1,
    LINK_2,
    LINE_2,
    LINE_3,
    TRIANGLE_3,
    TRIANGLE_6,
    QUADRILATERAL_4,
    QUADRILATERAL_8,
    QUADRILATERAL_9,
    TETRAHEDRON_4,
    TETRAHEDRON_10,
    PYRAMID_5,
    PYRAMID_13,
    PYRAMID_14,
    WEDGE_6,
    WEDGE_15,
    WEDGE_18,
    HEXAHEDRON_8,
    HEXAHEDRON_20,
    HEXAHEDRON_27,
    ELEMENT_TYPES
} element_type;

/* It has the first `nodes` of its cell's. One with none at the centres is a serendipity element. */
typedef struct {
    const reference_cell *cell;
    int nodes;
} reference_element;

extern const reference_element elements[ELEMENT_TYPES];

/* ELEMENT_TYPES when there is none. */
element_type element_with(const reference_cell *cell, int nodes);

static inline int order_of(element_type type) {
    return elements[type].nodes > elements[type].cell->corners ? 2 : 1;
}

static inline bool is_serendipity(element_type type) {
    return order_of(type) == 2 && elements[type].nodes < elements[type].cell->nodes;
}

static inline element_type first_order(element_type type) {
    return element_with(elements[type].cell, elements[type].cell->corners);
}

/* Lagrange's, on a simplex or a product of simplices. */
shape_functions lagrange_functions;
void evaluate_functions(element_type type, point xi, shape_values *out);

/* How far a point is inside the cell, as a share of that: negative outside. */
double depth_in(const reference_cell *cell, point xi);
point centre_of_cell(const reference_cell *cell);

/* A bit for each corner of the edge, face or cell whose centre a node is. */
unsigned corners_round(const reference_cell *cell, int node);

/* Where a point of a first-order element lies, whose corners are these nodes of the cell. */
point point_among_nodes(const reference_cell *cell, const int *node, element_type type, point xi);

/* The element on a side. `node` receives which nodes of the whole it has. */
element_type side_element(element_type type, int side, int *node);

/* The order of the nodes that turns an element inside out. */
void mirror_order(element_type type, int *node);
