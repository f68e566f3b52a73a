#include "host/fem/quadrature.h"

/* (1 -+ 1 / sqrt(3)) / 2 */
#define NEAR 0.21132486540518712
#define FAR 0.78867513459481288

static void add_point(quadrature_rule *rule, point at, double weight) {
    rule->at[rule->points] = at;
    rule->weight[rule->points++] = weight;
}

/* A rule repeated along y or z, at the Gauss points of that axis. */
static quadrature_rule extruded(quadrature_rule base, point along, int order) {
    const quadrature_rule line = line_rule(order);
    quadrature_rule rule = {0};
    for (int k = 0; k < line.points; k++)
        for (int q = 0; q < base.points; q++)
            add_point(&rule, add_scaled(base.at[q], line.at[k].x, along),
                      base.weight[q] * line.weight[k]);
    return rule;
}

/* The points of a simplex whose barycentric coordinates are all `a` but one. */
static void add_orbit(quadrature_rule *rule, int dimension, double a, double weight) {
    const double other = 1 - dimension * a, z = dimension == 3 ? a : 0;
    const point at[] = {{a, a, z}, {other, a, z}, {a, other, z}, {a, a, other}};
    for (int k = 0; k <= dimension; k++)
        add_point(rule, at[k], weight);
}

/* It is also the middle of a link. */
quadrature_rule point_rule(int order) {
    (void)order;
    return (quadrature_rule){1, {{.x = 0.5}}, {1}};
}

quadrature_rule line_rule(int order) {
    const double reach = sqrt(0.15);
    return order == 1 ? (quadrature_rule){2, {{.x = NEAR}, {.x = FAR}}, {0.5, 0.5}}
                      : (quadrature_rule){3,
                                          {{.x = 0.5 - reach}, {.x = 0.5}, {.x = 0.5 + reach}},
                                          {5.0 / 18, 8.0 / 18, 5.0 / 18}};
}

/* Of degree 2; or Radon's, of degree 5. */
quadrature_rule triangle_rule(int order) {
    quadrature_rule rule = {0};
    if (order == 1) {
        add_orbit(&rule, 2, 1.0 / 6, 1.0 / 6);
        return rule;
    }
    add_point(&rule, (point){1.0 / 3, 1.0 / 3, 0}, 9.0 / 80);
    for (int sign = -1; sign <= 1; sign += 2)
        add_orbit(&rule, 2, (6 + sign * sqrt(15)) / 21, (155 + sign * sqrt(15)) / 2400);
    return rule;
}

/* Of first order, each point is beside its node, as kernels/element_loop/rectangle.h takes them. */
quadrature_rule square_rule(int order) {
    if (order > 1)
        return extruded(line_rule(order), (point){.y = 1}, order);
    return (quadrature_rule){4,
                             {{NEAR, NEAR, 0}, {FAR, NEAR, 0}, {FAR, FAR, 0}, {NEAR, FAR, 0}},
                             {0.25, 0.25, 0.25, 0.25}};
}

/* Of degree 2; or Walkington's 14 points, of degree 5. */
quadrature_rule tetrahedron_rule(int order) {
    quadrature_rule rule = {0};
    if (order == 1) {
        add_orbit(&rule, 3, (5 - sqrt(5)) / 20, 1.0 / 24);
        return rule;
    }
    add_orbit(&rule, 3, 0.31088591926330061, 0.018781320953002642);
    add_orbit(&rule, 3, 0.092735250310891226, 0.012248840519393658);
    const double a = 0.045503704125649649, b = 0.5 - a;
    const point by_edges[] = {{a, a, b}, {a, b, a}, {b, a, a}, {a, b, b}, {b, a, b}, {b, b, a}};
    for (int k = 0; k < 6; k++)
        add_point(&rule, by_edges[k], 0.0070910034628469111);
    return rule;
}

quadrature_rule wedge_rule(int order) {
    return extruded(triangle_rule(order), (point){.z = 1}, order);
}

quadrature_rule cube_rule(int order) {
    return extruded(square_rule(order), (point){.z = 1}, order);
}

/* The cube's, with its top collapsed. That is exact for conduction, and nearly so for capacity. */
quadrature_rule pyramid_rule(int order) {
    quadrature_rule rule = cube_rule(order);
    for (int q = 0; q < rule.points; q++) {
        const point at = rule.at[q];
        rule.at[q] = (point){at.x * (1 - at.z), at.y * (1 - at.z), at.z};
        rule.weight[q] *= (1 - at.z) * (1 - at.z);
    }
    return rule;
}
