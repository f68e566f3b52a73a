#include "host/mesh/overlap.h"

#include "host/mesh/box_tree.h"

#include <stdlib.h>

/* Faces that touch are turned less than 50 degrees from each other. */
static const double least_cosine = 0.64;
/* The gap between them, in their size: on a flat surface, and for each radian by which a curved one
 * turns from face to face. */
static const double flat_gap = 0.01, gap_a_radian = 0.3;
static const double least_share = 1e-7, same_place = 1e-6;

/* A face's corners as a flat convex polygon, or a segment. */
typedef struct {
    int count;
    bool is_segment;
    point corner[2 * MAX_SIDE_CORNERS + 2], normal;
} polygon;

static double area_of(const polygon *p) {
    point sum = {0};
    for (int i = 2; i < p->count; i++)
        sum = add_scaled(sum, 0.5,
                         cross_product(difference(p->corner[i - 1], p->corner[0]),
                                       difference(p->corner[i], p->corner[0])));
    return p->count == 2 && p->is_segment ? length_of(difference(p->corner[1], p->corner[0]))
                                          : length_of(sum);
}

static point centre_of(const polygon *p) {
    point sum = {0};
    for (int i = 0; i < p->count; i++)
        sum = add_scaled(sum, 1.0 / p->count, p->corner[i]);
    return sum;
}

static polygon polygon_of(const placed_element *face) {
    polygon p = {.count = elements[face->type].cell->corners};
    const point *x = face->node, along = difference(x[1], x[0]);
    p.is_segment = p.count == 2;
    p.normal = p.is_segment
                   ? (point){along.y, -along.x, 0}
                   : cross_product(difference(x[2], x[0]), difference(x[3 % p.count], x[1]));
    p.normal = scaled_by(1 / length_of(p.normal), p.normal);
    for (int i = 0; i < p.count; i++)
        p.corner[i] = x[i];
    return p;
}

double face_size(const placed_element *face) {
    return longest_side(box_round(face->node, (size_t)elements[face->type].cell->corners));
}

/* Keeps the part on the side of `from` that `inwards` points to (Sutherland and Hodgman, 1974). */
static polygon clipped(polygon p, point from, point inwards) {
    polygon kept = {.is_segment = p.is_segment, .normal = p.normal};
    for (int i = 0; i < p.count && kept.count <= 2 * MAX_SIDE_CORNERS; i++) {
        const point a = p.corner[i], b = p.corner[(i + 1) % p.count];
        const double in_a = dot_product(difference(a, from), inwards),
                     in_b = dot_product(difference(b, from), inwards);
        if (in_a >= 0)
            kept.corner[kept.count++] = a;
        if ((in_a < 0) != (in_b < 0) && !(p.is_segment && i > 0))
            kept.corner[kept.count++] = add_scaled(a, in_a / (in_a - in_b), difference(b, a));
    }
    return kept;
}

/* In the plane of the first. */
static polygon overlap_of(const polygon *a, polygon b) {
    const point centre = centre_of(a);
    for (int i = 0; i < b.count; i++)
        b.corner[i] = add_scaled(
            b.corner[i], dot_product(difference(centre, b.corner[i]), a->normal), a->normal);
    for (int i = 0; i < a->count; i++) {
        const point along = difference(a->corner[(i + 1) % a->count], a->corner[i]);
        b = clipped(b, a->corner[i], a->is_segment ? along : cross_product(a->normal, along));
    }
    return b;
}

static overlap_rule rule_on_face(const placed_element *face) {
    const quadrature_rule own = elements[face->type].cell->rule(2);
    overlap_rule rule = {.points = own.points};
    for (int q = 0; q < own.points; q++) {
        shape_values shape;
        evaluate_functions(face->type, own.at[q], &shape);
        const mapped_point m = map_point(face, &shape);
        rule.at[q] = m.at;
        rule.weight[q] = own.weight[q] * m.determinant;
    }
    return rule;
}

/* A curved face has more area than the polygon of its corners, and each part has its share. */
overlap_rule rule_on_overlap(const placed_element *face, const placed_element *other) {
    overlap_rule rule = rule_on_face(face);
    if (!other)
        return rule;
    const polygon whole = polygon_of(face), part = overlap_of(&whole, polygon_of(other));
    const quadrature_rule own = part.is_segment ? line_rule(2) : triangle_rule(2);
    double scale = 0;
    for (; rule.points > 0; rule.points--)
        scale += rule.weight[rule.points - 1] / area_of(&whole);
    for (int i = part.is_segment ? 1 : 2; i < part.count && rule.points < MAX_OVERLAP_POINTS; i++) {
        const point u = difference(part.corner[i], part.corner[0]),
                    v = difference(part.corner[i - 1], part.corner[0]);
        const double size = length_of(part.is_segment ? u : cross_product(u, v));
        for (int q = 0; q < own.points; q++) {
            rule.at[rule.points] =
                add_scaled(add_scaled(part.corner[0], own.at[q].x, u), own.at[q].y, v);
            rule.weight[rule.points++] = own.weight[q] * size * scale;
        }
    }
    return rule;
}

bool match_nodes(const placed_element *face, const placed_element *other, int *partner) {
    const int nodes = elements[face->type].nodes;
    const double slack = same_place * face_size(face);
    bool all = face->type == other->type;
    for (int i = 0; all && i < nodes; i++) {
        partner[i] = 0;
        while (partner[i] < nodes &&
               length_of(difference(face->node[i], other->node[partner[i]])) > slack)
            partner[i]++;
        all = partner[i] < nodes;
    }
    return all;
}

typedef struct {
    const cell_list *faces;
    const point *points;
    pair_list *pairs;
} search;

static placed_element face_at(const search *s, int k) {
    placed_element face;
    place_cell(s->faces, (size_t)k, s->points, &face);
    return face;
}

/* `bend` is the most by which the faces near the first are turned from it. */
static bool try_pair(const search *s, int first, int second, double bend) {
    const placed_element a = face_at(s, first), b = face_at(s, second);
    const polygon own = polygon_of(&a), other = polygon_of(&b), part = overlap_of(&own, other);
    const double area = area_of(&part),
                 gap = fabs(
                     dot_product(difference(centre_of(&part), centre_of(&other)), other.normal));
    int partner[MAX_SIDE_NODES];
    face_pair pair = {{first, second}, {1, 1}, match_nodes(&a, &b, partner)};
    if (!pair.matches) {
        pair.share[0] = area / area_of(&own);
        pair.share[1] = area / (area_of(&other) * -dot_product(own.normal, other.normal));
    }
    const bool touches =
        pair.matches || (fmax(pair.share[0], pair.share[1]) > least_share &&
                         gap <= flat_gap * fmin(face_size(&a), face_size(&b)) +
                                    gap_a_radian * bend * fmax(face_size(&a), face_size(&b)));
    return !touches || LIST_PUSH(s->pairs, pair);
}

/* Keeps the faces that are turned towards face k, and returns their bend. */
static double keep_facing(const search *s, int k, bool (*may_touch)(int, int), index_list *near) {
    const placed_element own = face_at(s, k);
    const point normal = polygon_of(&own).normal;
    double least = 1;
    size_t kept = 0;
    for (size_t n = 0; n < near->count; n++) {
        if (!may_touch(s->faces->cells.item[k].tag, s->faces->cells.item[near->item[n]].tag))
            continue;
        const placed_element other = face_at(s, near->item[n]);
        const double cosine = -dot_product(normal, polygon_of(&other).normal);
        if (cosine > least_cosine) {
            least = fmin(least, cosine);
            near->item[kept++] = near->item[n];
        }
    }
    near->count = kept;
    return acos(least);
}

/* A face that matches another has no more of any. */
static void keep_match(pair_list *pairs, size_t first) {
    for (size_t n = first; n < pairs->count; n++)
        if (pairs->item[n].matches) {
            pairs->item[first] = pairs->item[n];
            pairs->count = first + 1;
        }
}

static bounding_box reach_of(const search *s, int k) {
    const placed_element face = face_at(s, k);
    return box_widened(box_round(face.node, (size_t)elements[face.type].nodes),
                       0.15 * face_size(&face));
}

bool find_touching(const cell_list *faces, const point *points, bool (*may_touch)(int, int),
                   pair_list *pairs) {
    const search s = {faces, points, pairs};
    const int count = (int)faces->cells.count;
    index_list near = {0};
    box_tree tree;
    bool ok = box_tree_init(&tree, faces->cells.count);
    for (int k = 0; ok && k < count; k++)
        tree.item[k] = (boxed_item){reach_of(&s, k), k};
    if (ok)
        box_tree_build(&tree);
    for (int k = 0; ok && k < count; k++) {
        const size_t first = pairs->count;
        ok = box_tree_find(&tree, reach_of(&s, k), &near);
        const double bend = keep_facing(&s, k, may_touch, &near);
        for (size_t n = 0; ok && n < near.count; n++)
            ok = try_pair(&s, k, near.item[n], bend);
        keep_match(pairs, first);
    }
    box_tree_free(&tree);
    free(near.item);
    return ok;
}
