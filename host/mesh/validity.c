#include "host/mesh/validity.h"

#include "kernels/memory.h"

/* From the least and greatest determinants, against the size that a well-shaped cell's would have.
 */
static cell_verdict verdict_of(double least, double greatest, double size, int dimension) {
    if (!(greatest > 1e-13 * size || least < -1e-13 * size))
        return (cell_verdict){.flaw = dimension == 2 ? "degenerate: it has no area"
                                                     : "degenerate: it has no volume"};
    return (cell_verdict){.is_mirrored = least + greatest < 0};
}

static cell_verdict check_polygon(const point *corner, int count) {
    double least = INFINITY, greatest = -INFINITY, size = 0;
    for (int i = 0; i < count; i++) {
        const point side = difference(corner[(i + 1) % count], corner[i]);
        const double area = cross_product(side, difference(corner[(i + 2) % count], corner[i])).z;
        least = area < least ? area : least;
        greatest = area > greatest ? area : greatest;
        size += dot_product(side, side);
        if (dot_product(side, side) == 0)
            return (cell_verdict){.flaw = "degenerate: two of its corners coincide"};
    }
    if (least < -1e-9 * size && greatest > 1e-9 * size)
        return (cell_verdict){.flaw = "degenerate: it is concave or twisted"};
    return verdict_of(least, greatest, size, 2);
}

static bool tabulate(cell_checker *checker, element_type type) {
    const quadrature_rule rule = elements[type].cell->rule(order_of(type));
    checker->points[type] = rule.points;
    checker->at[type] = array_unset((size_t)rule.points, sizeof(shape_values));
    for (int q = 0; checker->at[type] && q < rule.points; q++)
        evaluate_functions(type, rule.at[q], &checker->at[type][q]);
    return checker->at[type] != NULL;
}

/* Whether a tetrahedron's edges are so nearly straight that its corners tell all. */
static bool is_straight(const placed_element *e, double volume, double size) {
    static const int ends[6][2] = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}};
    const double allowed = 0.01 * volume / (size * size);
    for (int i = 4; i < elements[e->type].nodes; i++) {
        const point off = add_scaled(
            e->node[i], -0.5, add_scaled(e->node[ends[i - 4][0]], 1, e->node[ends[i - 4][1]]));
        if (dot_product(off, off) > allowed * allowed)
            return false;
    }
    return true;
}

double sliver_size(const point corner[4]) {
    double shortest = INFINITY, widest = 0; /* the squares of an edge, and of twice a face */
    for (int i = 0; i < 4; i++) {
        const point a = difference(corner[(i + 1) % 4], corner[i]),
                    b = difference(corner[(i + 2) % 4], corner[i]), normal = cross_product(a, b);
        shortest = fmin(shortest, fmin(dot_product(a, a), dot_product(b, b)));
        widest = fmax(widest, dot_product(normal, normal));
    }
    return 1e-6 * sqrt(shortest * widest);
}

bool check_cell(cell_checker *checker, const placed_element *e, cell_verdict *verdict) {
    const reference_cell *own = elements[e->type].cell;
    const point *x = e->node;
    if (own->dimension == 2 && order_of(e->type) == 1) {
        *verdict = check_polygon(x, own->corners);
        return true;
    }
    const double length = longest_side(box_round(x, (size_t)own->corners)),
                 size = length * length * (own->dimension == 3 ? length : 1);
    if (own == &reference_tetrahedron) {
        const double volume = tetrahedron_size(x);
        *verdict = verdict_of(volume, volume, size, 3);
        if (volume != 0 && fabs(volume) < 1e-5 * size && fabs(volume) < sliver_size(x))
            *verdict = (cell_verdict){.is_sliver = true};
        if (is_straight(e, verdict->is_sliver ? sliver_size(x) : volume, length))
            return true;
    }
    if (!checker->at[e->type] && !tabulate(checker, e->type))
        return false;
    double least = INFINITY, greatest = -INFINITY;
    for (int q = 0; q < checker->points[e->type]; q++) {
        const mapped_point m = map_point(e, &checker->at[e->type][q]);
        least = fmin(least, own->dimension == 3 ? m.determinant : m.normal.z);
        greatest = fmax(greatest, own->dimension == 3 ? m.determinant : m.normal.z);
    }
    *verdict = verdict_of(least, greatest, size, own->dimension);
    if (!verdict->flaw && !(least * greatest > 0))
        verdict->flaw = "inverted in part: it is twisted, or an edge is curved too far";
    return true;
}

void cell_checker_free(cell_checker *checker) {
    for (int type = 0; type < ELEMENT_TYPES; type++)
        array_free(checker->at[type]);
}
