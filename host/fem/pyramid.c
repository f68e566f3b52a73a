/* The pyramid. No polynomials match both its quadrilateral and its triangles, so its functions are
 * Bedrosian's rational ones. With w = 1 - z, they are made of the square's linear functions L and
 * quadratic ones Q, taken at (x / w, y / w). */
#include "host/fem/element.h"

enum { APEX = 4, BASE_EDGES = 5, SLANT_EDGES = 9, BASE_CENTRE = 13 };

/* Adds height(z) times function `from` of the square to function `to`. */
static void add_product(shape_values *out, int to, double height, double slope,
                        const shape_values *square, int from, point uvw) {
    const point across = square->gradient[from];
    const point gradient = {across.x, across.y, uvw.x * across.x + uvw.y * across.y};
    out->value[to] += height * square->value[from];
    out->gradient[to] = add_scaled(out->gradient[to], height / uvw.z, gradient);
    out->gradient[to].z += slope * square->value[from];
}

static void functions(const reference_cell *cell, int order, point xi, shape_values *out) {
    (void)cell;
    const double z = xi.z, w = fabs(1 - z) > 1e-14 ? 1 - z : 1e-14;
    const point uvw = {xi.x / w, xi.y / w, w};
    shape_values linear, quadratic;
    lagrange_functions(&reference_quadrilateral, 1, uvw, &linear);
    *out = (shape_values){.value[APEX] = order == 1 ? z : z * (2 * z - 1),
                          .gradient[APEX].z = order == 1 ? 1 : 4 * z - 1};
    for (int i = 0; order == 1 && i < 4; i++)
        add_product(out, i, w, -1, &linear, i, uvw); /* w L */
    if (order == 1)
        return;
    lagrange_functions(&reference_quadrilateral, 2, uvw, &quadratic);
    for (int i = 0; i < 4; i++) {
        add_product(out, i, w * w, -2 * w, &quadratic, i, uvw); /* w^2 Q - z w L */
        add_product(out, i, -z * w, z - w, &linear, i, uvw);
        add_product(out, BASE_EDGES + i, w * w, -2 * w, &quadratic, 4 + i, uvw);
        add_product(out, SLANT_EDGES + i, 4 * z * w, 4 * (w - z), &linear, i, uvw);
    }
    add_product(out, BASE_CENTRE, w * w, -2 * w, &quadratic, 8, uvw);
}

const reference_cell reference_pyramid = {
    .name = "pyramid",
    .dimension = 3,
    .corners = 5,
    .edges = 8,
    .nodes = 14,
    .sides = 5,
    .node = {{0, 0, 0},
             {1, 0, 0},
             {1, 1, 0},
             {0, 1, 0},
             {0, 0, 1},
             {0.5, 0, 0},
             {1, 0.5, 0},
             {0.5, 1, 0},
             {0, 0.5, 0},
             {0, 0, 0.5},
             {0.5, 0, 0.5},
             {0.5, 0.5, 0.5},
             {0, 0.5, 0.5},
             {0.5, 0.5, 0}},
    .side = {{4, {0, 3, 2, 1}, 0, {0, 0, 1}},
             {3, {0, 1, 4}, 0, {0, 1, 0}},
             {3, {1, 2, 4}, 1, {-1, 0, -1}},
             {3, {2, 3, 4}, 1, {0, -1, -1}},
             {3, {3, 0, 4}, 0, {1, 0, 0}}},
    .functions = functions,
    .rule = pyramid_rule,
    .inner_children = 5,
    .inner_child = {{5, {9, 12, 11, 10, 13}},
                    {4, {5, 13, 9, 10}},
                    {4, {6, 13, 10, 11}},
                    {4, {7, 13, 11, 12}},
                    {4, {8, 13, 12, 9}}},
};
