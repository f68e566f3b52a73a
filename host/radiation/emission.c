#include "host/radiation/emission.h"

/* Of the first three coordinates, whose polynomials are 1, x + 1 and x^2 + x + 1. */
static void set_directions(uint32_t (*v)[32]) {
    for (int k = 0; k < 32; k++) {
        v[0][k] = 1U << (31 - k);
        v[1][k] = k < 1 ? 1U << 31 : v[1][k - 1] ^ v[1][k - 1] >> 1;
        v[2][k] = k < 2 ? (2U * (unsigned)k + 1) << (31 - k)
                        : v[2][k - 1] ^ v[2][k - 2] ^ v[2][k - 2] >> 2;
    }
}

emitter emitter_of(const scene *s, const patch_set *patches, int patch, int count, uint64_t seed) {
    emitter e = {.scene = s,
                 .facet = patches->facet + patches->first[patch],
                 .last = patches->facet + patches->first[patch + 1] - 1};
    for (const int *k = e.facet; k <= e.last; k++)
        e.share += s->facets.item[*k].area / count;
    seed = mix_bits(mix_bits(seed + 1) + (uint64_t)patch);
    e.jitter = ldexp((double)(seed >> 11), -53);
    for (int a = 0; a < 3; a++)
        e.digits[a] = (uint32_t)(seed = mix_bits(seed + 1));
    set_directions(e.direction);
    return e;
}

/* u runs through the facet's area, and v across it. */
static point point_of_facet(const domain *d, const facet *piece, double u, double v) {
    const point *corner = piece->corner;
    if (d->dimension == 3) {
        const point far = add_scaled(corner[1], v, difference(corner[2], corner[1]));
        return add_scaled(corner[0], sqrt(u), difference(far, corner[0]));
    }
    const double first = corner[0].x, second = corner[1].x;
    if (d->axisymmetric) /* the square of the radius is even */
        u *= (first + second) /
             (first + sqrt(first * first + u * (second * second - first * first)) + 1e-300);
    return add_scaled(corner[0], u, difference(corner[1], corner[0]));
}

/* Even over the unit disc, raised to the hemisphere; in a plane, even in the sine. */
static point diffuse_direction(const domain *d, point normal, double u, double v) {
    point across =
        fabs(normal.z) < 0.9 ? (point){-normal.y, normal.x, 0} : (point){0, -normal.z, normal.y};
    across = scaled_by(1 / length_of(across), across);
    if (d->dimension == 2 && !d->axisymmetric)
        return add_scaled(scaled_by(2 * u - 1, across), 2 * sqrt(u * (1 - u)), normal);
    const point sideways = add_scaled(scaled_by(cos(2 * M_PI * v), across), sin(2 * M_PI * v),
                                      cross_product(normal, across));
    return add_scaled(scaled_by(sqrt(u), sideways), sqrt(1 - u), normal);
}

ray next_ray(emitter *e) {
    const facet *all = e->scene->facets.item;
    const double reached = (e->sent + e->jitter) * e->share;
    while (e->facet < e->last && e->passed + all[*e->facet].area < reached)
        e->passed += all[*e->facet++].area;
    const facet *piece = &all[*e->facet];
    const int changed = __builtin_ctz(++e->sent);
    double u[3];
    for (int a = 0; a < 3; a++) {
        u[a] = (e->digits[a] + 0.5) * 0x1p-32;
        e->digits[a] ^= e->direction[a][changed];
    }
    const domain *d = e->scene->domain;
    const double through = (reached - e->passed) / piece->area;
    return ray_from(e->scene, piece, point_of_facet(d, piece, through < 1 ? through : 1, u[2]),
                    diffuse_direction(d, piece->normal, u[0], u[1]));
}
