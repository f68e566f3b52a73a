#include "host/fem/element.h"

const reference_element elements[ELEMENT_TYPES] = {
    [POINT_1] = {&reference_point, 1},
    [LINK_2] = {&reference_link, 2},
    [LINE_2] = {&reference_line, 2},
    [LINE_3] = {&reference_line, 3},
    [TRIANGLE_3] = {&reference_triangle, 3},
    [TRIANGLE_6] = {&reference_triangle, 6},
    [QUADRILATERAL_4] = {&reference_quadrilateral, 4},
    [QUADRILATERAL_8] = {&reference_quadrilateral, 8},
    [QUADRILATERAL_9] = {&reference_quadrilateral, 9},
    [TETRAHEDRON_4] = {&reference_tetrahedron, 4},
    [TETRAHEDRON_10] = {&reference_tetrahedron, 10},
    [PYRAMID_5] = {&reference_pyramid, 5},
    [PYRAMID_13] = {&reference_pyramid, 13},
    [PYRAMID_14] = {&reference_pyramid, 14},
    [WEDGE_6] = {&reference_wedge, 6},
    [WEDGE_15] = {&reference_wedge, 15},
    [WEDGE_18] = {&reference_wedge, 18},
    [HEXAHEDRON_8] = {&reference_hexahedron, 8},
    [HEXAHEDRON_20] = {&reference_hexahedron, 20},
    [HEXAHEDRON_27] = {&reference_hexahedron, 27},
};

element_type element_with(const reference_cell *cell, int nodes) {
    int type = 0;
    while (type < ELEMENT_TYPES && (elements[type].cell != cell || elements[type].nodes != nodes))
        type++;
    return (element_type)type;
}

static double height_over(const cell_side *side, point xi) {
    return side->offset + dot_product(side->slope, xi);
}

/* A node's function has a factor for each side that the node is not on. With h the height over the
 * side, that is h for order 1. For order 2 it is 2h half way up, and h (2h - 1) at the top. */
void lagrange_functions(const reference_cell *cell, int order, point xi, shape_values *out) {
    for (int i = 0; i < (order == 1 ? cell->corners : cell->nodes); i++) {
        double value = 1;
        point gradient = {0};
        for (const cell_side *side = cell->side; side < cell->side + cell->sides; side++) {
            const double steps = order * height_over(side, cell->node[i]),
                         h = height_over(side, xi);
            if (steps == 0)
                continue;
            const double factor = steps == 1 ? order * h : h * (2 * h - 1),
                         slope = steps == 1 ? order : 4 * h - 1;
            gradient = add_scaled(scaled_by(factor, gradient), value * slope, side->slope);
            value *= factor;
        }
        out->value[i] = value;
        out->gradient[i] = gradient;
    }
}

/* Whether a node is on every side that another is on. */
static bool lies_round(const reference_cell *cell, int node, int centre) {
    for (const cell_side *side = cell->side; side < cell->side + cell->sides; side++)
        if (height_over(side, cell->node[centre]) == 0 && height_over(side, cell->node[node]) != 0)
            return false;
    return true;
}

unsigned corners_round(const reference_cell *cell, int node) {
    unsigned bits = 0;
    for (int c = 0; c < cell->corners; c++)
        bits |= (unsigned)lies_round(cell, c, node) << c;
    return bits;
}

/* A serendipity field is the complete one whose value at a centre follows from the nodes round it:
 * -1/4 of each corner's, and 1/2 of each edge's on a face or 1/4 in a cube. */
void evaluate_functions(element_type type, point xi, shape_values *out) {
    const reference_cell *cell = elements[type].cell;
    cell->functions(cell, order_of(type), xi, out);
    for (int centre = elements[type].nodes; order_of(type) == 2 && centre < cell->nodes; centre++)
        for (int i = 0; i < elements[type].nodes; i++) {
            if (!lies_round(cell, i, centre))
                continue;
            const bool in_cube = cell->dimension == 3 && depth_in(cell, cell->node[centre]) > 0;
            const double share = i < cell->corners ? -0.25 : in_cube ? 0.25 : 0.5;
            out->value[i] += share * out->value[centre];
            out->gradient[i] = add_scaled(out->gradient[i], share, out->gradient[centre]);
        }
}

double depth_in(const reference_cell *cell, point xi) {
    double least = 1;
    for (const cell_side *side = cell->side; side < cell->side + cell->sides; side++)
        least = height_over(side, xi) >= least ? least : height_over(side, xi);
    return least;
}

point centre_of_cell(const reference_cell *cell) {
    point sum = {0};
    for (int i = 0; i < cell->corners; i++)
        sum = add_scaled(sum, 1.0 / cell->corners, cell->node[i]);
    return sum;
}

point point_among_nodes(const reference_cell *cell, const int *node, element_type type, point xi) {
    shape_values shape;
    point at = {0};
    evaluate_functions(type, xi, &shape);
    for (int i = 0; i < elements[type].nodes; i++)
        at = add_scaled(at, shape.value[i], cell->node[node[i]]);
    return at;
}

static int node_at(const reference_cell *cell, point xi) {
    int i = 0;
    while (cell->node[i].x != xi.x || cell->node[i].y != xi.y || cell->node[i].z != xi.z)
        i++;
    return i;
}

element_type side_element(element_type type, int side, int *node) {
    static const element_type by_corners[] = {POINT_1, LINE_2, TRIANGLE_3, QUADRILATERAL_4};
    const reference_cell *whole = elements[type].cell;
    const cell_side *own = &whole->side[side];
    const element_type linear = by_corners[own->corners - 1];
    const reference_cell *cell = elements[linear].cell;
    int count = 0;
    for (; count < (order_of(type) == 1 ? cell->corners : cell->nodes); count++) {
        /* The middle of an edge; or after those, of a diagonal. */
        const int from = count % own->corners, to = (from + count / own->corners) % own->corners;
        node[count] =
            count < own->corners
                ? own->corner[count]
                : node_at(whole, scaled_by(0.5, add_scaled(whole->node[own->corner[from]], 1,
                                                           whole->node[own->corner[to]])));
        if (node[count] >= elements[type].nodes)
            break;
    }
    return element_with(cell, count);
}

void mirror_order(element_type type, int *node) {
    const reference_cell *cell = elements[type].cell;
    for (int i = 0; i < elements[type].nodes; i++)
        node[i] = node_at(cell, (point){cell->node[i].y, cell->node[i].x, cell->node[i].z});
}
