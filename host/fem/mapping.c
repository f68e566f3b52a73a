#include "host/fem/mapping.h"

enum { MOST_NEWTON_STEPS = 25 };

mapped_point map_point(const placed_element *e, const shape_values *shape) {
    const int dimension = elements[e->type].cell->dimension;
    point rise = {0}, tangent[MAX_DIMENSION] = {{0}};
    for (int i = 1; i < elements[e->type].nodes; i++) {
        const point offset = difference(e->node[i], e->node[0]);
        rise = add_scaled(rise, shape->value[i], offset);
        tangent[0] = add_scaled(tangent[0], shape->gradient[i].x, offset);
        tangent[1] = add_scaled(tangent[1], shape->gradient[i].y, offset);
        tangent[2] = add_scaled(tangent[2], shape->gradient[i].z, offset);
    }
    mapped_point m = {.at = add_scaled(e->node[0], 1, rise)};
    if (dimension < 2) {
        m.determinant = length_of(tangent[0]);
        m.dual[0] = scaled_by(1 / m.determinant, tangent[0]);
        m.normal = (point){tangent[0].y, -tangent[0].x, 0};
        return m;
    }
    m.normal = cross_product(tangent[0], tangent[1]);
    if (dimension == 2)
        tangent[2] = scaled_by(1 / length_of(m.normal), m.normal);
    for (int a = 0; a < dimension; a++)
        m.dual[a] = cross_product(tangent[(a + 1) % 3], tangent[(a + 2) % 3]);
    m.determinant = dot_product(m.normal, tangent[2]);
    return m;
}

bool locate_point(const placed_element *e, point at, point *xi, shape_values *shape) {
    const reference_cell *cell = elements[e->type].cell;
    double moved = INFINITY;
    *xi = centre_of_cell(cell);
    for (int k = 0; k < MOST_NEWTON_STEPS; k++) {
        evaluate_functions(e->type, *xi, shape);
        const mapped_point m = map_point(e, shape);
        const point miss = scaled_by(1 / m.determinant, difference(at, m.at));
        const point step = {dot_product(m.dual[0], miss), dot_product(m.dual[1], miss),
                            dot_product(m.dual[2], miss)};
        const double before = moved;
        moved = fabs(step.x) + fabs(step.y) + fabs(step.z);
        /* Far from the origin, or on a collapsed edge, rounding ends the gain. */
        if (moved < 1e-12 || (before < 1e-6 && !(moved < before / 2)))
            return true;
        *xi = add_scaled(*xi, moved > 1 ? 1 / moved : 1, step);
        if (!(depth_in(cell, *xi) > -2))
            return false;
    }
    return false;
}

/* Each edge or face bulges past the corners by no more than its middle node is off its place in the
 * first-order element, and the shape functions of those nodes add up to 3 at most. */
bounding_box element_bounds(const placed_element *e) {
    const reference_cell *cell = elements[e->type].cell;
    const bounding_box corners = box_round(e->node, (size_t)cell->corners);
    double bulge = 0;
    for (int i = cell->corners; i < elements[e->type].nodes; i++) {
        point sum = {0};
        const unsigned round = corners_round(cell, i);
        for (int c = 0; c < cell->corners; c++)
            sum = add_scaled(sum, round >> c & 1, e->node[c]);
        const point off = add_scaled(e->node[i], -1.0 / __builtin_popcount(round), sum);
        bulge = fmax(bulge, dot_product(off, off));
    }
    return box_widened(corners, 3 * sqrt(bulge));
}
