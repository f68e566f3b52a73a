#include "host/radiation/rays.h"

#include "host/radiation/embree.h"

/* Only a ray that runs all but along a channel between two mirrors takes more. */
enum { MOST_REFLECTIONS = 2000 };
/* Facets overlap by this share, so that no ray slips between two. */
static const double overlap = 1e-9;

typedef struct {
    const scene *scene;
    ray ray;
    point inverse;  /* of the direction's coordinates */
    double a, b, c; /* round an axis, the radius squared is a t^2 + 2 b t + c */
    double reach;   /* to the nearest facet so far */
    int run, facet;
} ray_query;

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline double radius_squared(const ray_query *q, double t) {
    return (q->a * t + 2 * q->b) * t + q->c;
}

/* No point of the box is nearer along the ray; infinite if none is within its reach. */
static inline double distance_to_box(const ray_query *q, const bounding_box *box) {
    const domain *d = q->scene->domain;
    double near = 0, far = q->reach;
    for (int a = d->axisymmetric; a < d->dimension; a++) {
        const double from = coordinate(q->ray.from, a), inverse = coordinate(q->inverse, a),
                     low = (coordinate(box->low, a) - from) * inverse,
                     high = (coordinate(box->high, a) - from) * inverse;
        near = greater(near, lesser(low, high));
        far = lesser(far, greater(low, high));
    }
    if (near > far)
        return INFINITY;
    if (!d->axisymmetric)
        return near;
    const double closest = lesser(greater(-q->b * q->inverse.x, near), far),
                 least = greater(box->low.x, 0);
    return radius_squared(q, closest) <= box->high.x * box->high.x &&
                   greater(radius_squared(q, near), radius_squared(q, far)) >= least * least
               ? near
               : INFINITY;
}

/* Whether a point of a segment's line lies on the segment. */
static bool is_on_segment(const facet *piece, point at) {
    const point along = difference(piece->corner[1], piece->corner[0]);
    const double share = dot_product(difference(at, piece->corner[0]), along),
                 whole = dot_product(along, along);
    return share >= -overlap * whole && share <= (1 + overlap) * whole;
}

static bool is_on_triangle(const facet *piece, point at) {
    for (int i = 0; i < 3; i++) {
        const point edge = difference(piece->corner[(i + 1) % 3], piece->corner[i]),
                    inwards =
                        cross_product(cross_product(edge, difference(piece->corner[(i + 2) % 3],
                                                                     piece->corner[i])),
                                      edge);
        if (dot_product(difference(at, piece->corner[i]), inwards) <
            -overlap * 4 * piece->area * piece->area)
            return false;
    }
    return true;
}

static void try_distance(ray_query *q, int index, double t) {
    const facet *piece = &q->scene->runs.item[index].whole;
    if (t > 0 && t < q->reach &&
        (q->scene->domain->dimension == 3 ? is_on_triangle : is_on_segment)(
            piece, point_along(q->scene, &q->ray, t))) {
        q->reach = t;
        q->run = index;
    }
}

static double distance_to_plane(const facet *piece, const ray *r) {
    return dot_product(piece->normal, difference(piece->corner[0], r->from)) /
           dot_product(piece->normal, r->along);
}

/* On a cone, n_r r(t) = w + slope t. Squared, that is a quadratic, whose discriminant is written so
 * that nothing cancels in it as the cone flattens. */
static void try_cone(ray_query *q, int index) {
    const facet *piece = &q->scene->runs.item[index].whole;
    const double n = piece->normal.x,
                 w = dot_product(piece->normal, piece->corner[0]) - piece->normal.y * q->ray.from.y,
                 slope = -piece->normal.y * q->ray.along.y;
    const double reduced = n * n * (q->b * q->b - q->a * q->c) + q->a * w * w -
                           2 * q->b * w * slope + q->c * slope * slope;
    if (reduced < 0)
        return;
    const double half = n * n * q->b - w * slope, sum = -(half + copysign(n * sqrt(reduced), half));
    const double roots[] = {sum / (n * n * q->a - slope * slope), (n * n * q->c - w * w) / sum};
    for (int k = 0; k < 2; k++)
        if (n * (w + slope * roots[k]) >= 0)
            try_distance(q, index, roots[k]);
}

static void try_facet(ray_query *q, int index) {
    const facet *piece = &q->scene->runs.item[index].whole;
    if (q->scene->domain->axisymmetric && fabs(piece->normal.x) > 1e-7)
        try_cone(q, index);
    else
        try_distance(q, index, distance_to_plane(piece, &q->ray));
}

/* The nearer branch goes first, and may put the other out of reach. */
static void search_branch(ray_query *q, size_t branch, const boxed_item *item, size_t count) {
    if (count <= LEAF_ITEMS) {
        for (size_t k = 0; k < count; k++)
            try_facet(q, item[k].index);
        return;
    }
    const bounding_box *boxes = q->scene->tree.branch + 2 * branch + 1;
    const double distance[] = {distance_to_box(q, boxes), distance_to_box(q, boxes + 1)};
    for (size_t turn = 0, side = distance[1] < distance[0]; turn < 2; turn++, side = !side)
        if (distance[side] < q->reach)
            search_branch(q, 2 * branch + 1 + side, item + side * (count / 2), (count + side) / 2);
}

/* By bisection, among those of the run that the ray has met. */
static int facet_of_run(const ray_query *q) {
    const flat_run *run = &q->scene->runs.item[q->run];
    const point at = point_along(q->scene, &q->ray, q->reach),
                along = difference(run->whole.corner[1], run->whole.corner[0]);
    int first = run->first;
    for (int count = run->count; count > 1; count -= count / 2)
        first += dot_product(difference(at, q->scene->facets.item[first + count / 2].corner[0]),
                             along) >= 0
                     ? count / 2
                     : 0;
    return first;
}

static double reciprocal(double x) {
    return 1 / (fabs(x) > 1e-100 ? x : 1e-100);
}

static ray_query first_facet(const scene *s, const ray *r, double reach) {
    ray_query q = {.scene = s, .ray = *r, .reach = reach, .run = NOT_FOUND};
    if (s->embree) {
        q.facet = embree_first_facet(s->embree, r, reach);
        q.reach = q.facet == NOT_FOUND ? reach : distance_to_plane(&s->facets.item[q.facet], r);
        return q;
    }
    q.a = r->along.x * r->along.x + r->along.z * r->along.z;
    q.b = r->from.x * r->along.x + r->from.z * r->along.z;
    q.c = r->from.x * r->from.x + r->from.z * r->from.z;
    q.inverse = (point){reciprocal(s->domain->axisymmetric ? q.a : r->along.x),
                        reciprocal(r->along.y), reciprocal(r->along.z)};
    search_branch(&q, 0, s->tree.item, s->tree.count);
    q.facet = q.run == NOT_FOUND ? NOT_FOUND : facet_of_run(&q);
    return q;
}

/* Whether it is past the body along some axis, and no mirror can turn it back. */
static bool is_gone(const scene *s, const ray *r) {
    if (s->domain->axisymmetric && r->from.x * r->along.x + r->from.z * r->along.z > 0 &&
        point_along(s, r, 0).x > s->box.high.x)
        return true;
    for (int a = s->domain->axisymmetric; a < s->domain->dimension; a++) {
        bool gone = coordinate(r->along, a) > 0
                        ? coordinate(r->from, a) > coordinate(s->box.high, a)
                        : coordinate(r->from, a) < coordinate(s->box.low, a);
        for (const mirror *m = s->mirrors.item; gone && m < s->mirrors.item + s->mirrors.count; m++)
            gone = coordinate(m->normal, a) == 0 || dot_product(m->normal, r->along) >= 0;
        if (gone)
            return true;
    }
    return false;
}

/* NULL when none is ahead. */
static const mirror *next_mirror(const scene *s, const ray *r, double *distance) {
    const mirror *nearest = NULL;
    for (size_t k = 0; k < s->mirrors.count; k++) {
        const mirror *m = &s->mirrors.item[k];
        const double approach = -dot_product(m->normal, r->along),
                     height = greater(dot_product(m->normal, r->from) - m->offset, 0);
        if (approach > 0 && height < *distance * approach) {
            *distance = height / approach;
            nearest = m;
        }
    }
    return nearest;
}

static bool meets_front(const scene *s, const ray_query *q) {
    point normal = s->facets.item[q->facet].normal;
    if (s->domain->axisymmetric) {
        const point at = add_scaled(q->ray.from, q->reach, q->ray.along);
        normal = (point){normal.x * at.x, normal.y * point_along(s, &q->ray, q->reach).x,
                         normal.x * at.z};
    }
    return dot_product(normal, q->ray.along) < 0;
}

int follow_ray(const scene *s, ray *r, double *length) {
    *length = 0;
    for (int count = 0; count < MOST_REFLECTIONS; count++) {
        double reach = 1e12 * longest_side(s->box);
        const mirror *m = next_mirror(s, r, &reach);
        const ray_query q = first_facet(s, r, reach);
        *length += q.reach;
        if (q.facet != NOT_FOUND)
            return meets_front(s, &q) ? q.facet : RAY_IS_LOST;
        if (!m)
            return RAY_ESCAPES;
        const ray next = {add_scaled(r->from, reach, r->along),
                          add_scaled(r->along, -2 * dot_product(m->normal, r->along), m->normal)};
        if (is_gone(s, &next))
            return RAY_ESCAPES;
        *r = next;
    }
    return RAY_IS_LOST;
}

/* Embree's floats need the wider berth. */
ray ray_from(const scene *s, const facet *piece, point at, point along) {
    const double berth = (s->domain->dimension == 3 ? 5e-7 : 1e-11) * longest_side(s->box);
    return (ray){add_scaled(at, berth, piece->normal), along};
}

static bool continues(const facet *before, const facet *next, double slack) {
    return length_of(difference(before->corner[1], next->corner[0])) <= slack &&
           length_of(difference(before->normal, next->normal)) <= 1e-14;
}

static bool list_runs(scene *s) {
    for (int k = 0; k < (int)s->facets.count; k++) {
        const facet *next = &s->facets.item[k];
        flat_run *last =
            k > 0 && s->domain->dimension == 2 ? &s->runs.item[s->runs.count - 1] : NULL;
        if (last && continues(&last->whole, next, 1e-14 * longest_side(s->box))) {
            last->whole.corner[1] = last->whole.corner[2] = next->corner[1];
            last->count++;
        } else if (!LIST_PUSH(&s->runs, ((flat_run){*next, k, 1}))) {
            return false;
        }
    }
    return true;
}

bool prepare_for_rays(scene *s, bool are_many) {
    if (are_many && s->domain->dimension == 3 && s->facets.count > 0 &&
        (s->embree = embree_open(s)))
        return true;
    if (!list_runs(s) || !box_tree_init(&s->tree, s->runs.count))
        return false;
    for (size_t k = 0; k < s->runs.count; k++)
        s->tree.item[k] = (boxed_item){
            box_widened(box_round(s->runs.item[k].whole.corner, 3), overlap * longest_side(s->box)),
            (int)k};
    box_tree_build(&s->tree);
    return true;
}
