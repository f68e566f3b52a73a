/* Cells: linear triangles and isoparametric quadrilaterals by Galerkin's method, and rectangles as
 * quarters of the control volumes round their corners. They differ only in where they are sampled.
 */
#include "host/assembly/element.h"
#include "host/mesh/cells.h"

#include <string.h>

typedef struct {
    int count;
    sample point[4];
} quadrature;

static double mean_x(const element *e, const sample *s) {
    double x = 0;
    for (int i = 0; i < e->count; i++)
        x += s->n[i] * e->at[i].x;
    return x;
}

/* Three points inside, exact for quadratics; or the centroid, exact for a constant conductivity. */
static void sample_triangle(const domain *d, const element *e, int count, quadrature *q) {
    const double twice = twice_area(e->at[0], e->at[1], e->at[2]), inverse = 1 / twice;
    q->count = count;
    for (int g = 0; g < count; g++) {
        sample *s = &q->point[g];
        for (int i = 0; i < 3; i++) {
            const point a = e->at[(i + 1) % 3], b = e->at[(i + 2) % 3];
            s->n[i] = count == 1 ? 1.0 / 3 : i == g ? 2.0 / 3 : 1.0 / 6;
            s->gradient[i] = (point){(a.y - b.y) * inverse, (b.x - a.x) * inverse};
        }
        s->weight = twice / (2 * count) * revolution(d, mean_x(e, s));
    }
}

static const double corner_u[4] = {-1, 1, 1, -1}, corner_v[4] = {-1, -1, 1, 1};

/* Two by two Gauss points. */
static void sample_quadrilateral(const domain *d, const element *e, quadrature *q) {
    const double gauss = 0.57735026918962576;
    q->count = 4;
    for (int g = 0; g < 4; g++) {
        sample *s = &q->point[g];
        double du[4], dv[4];
        point along_u = {0, 0}, along_v = {0, 0};
        for (int i = 0; i < 4; i++) {
            const double in_u = 1 + corner_u[i] * corner_u[g] * gauss,
                         in_v = 1 + corner_v[i] * corner_v[g] * gauss;
            const point at = {e->at[i].x - e->at[0].x, e->at[i].y - e->at[0].y};
            s->n[i] = in_u * in_v / 4;
            du[i] = corner_u[i] * in_v / 4;
            dv[i] = corner_v[i] * in_u / 4;
            along_u = (point){along_u.x + du[i] * at.x, along_u.y + du[i] * at.y};
            along_v = (point){along_v.x + dv[i] * at.x, along_v.y + dv[i] * at.y};
        }
        const double determinant = along_u.x * along_v.y - along_u.y * along_v.x,
                     inverse = 1 / determinant;
        for (int i = 0; i < 4; i++)
            s->gradient[i] = (point){(du[i] * along_v.y - dv[i] * along_u.y) * inverse,
                                     (dv[i] * along_u.x - du[i] * along_v.x) * inverse};
        s->weight = determinant * revolution(d, mean_x(e, s));
    }
}

/* The flux along each side crosses half of the cell, and each corner holds a quarter of it. */
static void sample_control_volumes(const domain *d, const element *e, quadrature *sides,
                                   quadrature *corners) {
    const double width = e->at[1].x - e->at[0].x, height = e->at[3].y - e->at[0].y,
                 middle = e->at[0].x + width / 2;
    sides->count = corners->count = 4;
    for (int g = 0; g < 4; g++) {
        const int next = (g + 1) % 4;
        const point along = {(corner_u[next] - corner_u[g]) / 2,
                             (corner_v[next] - corner_v[g]) / 2};
        sample *s = &sides->point[g];
        *s = (sample){width * height / 2 *
                      revolution(d, middle + width * (corner_u[g] + corner_u[next]) / 8)};
        s->n[g] = s->n[next] = 0.5;
        s->gradient[next] = (point){along.x / width, along.y / height};
        s->gradient[g] = (point){-along.x / width, -along.y / height};
        corners->point[g] =
            (sample){width * height / 4 * revolution(d, middle + width * corner_u[g] / 4)};
        corners->point[g].n[g] = 1;
    }
}

static point gradient_of(const element *e, const sample *s, const double *values) {
    point sum = {0, 0};
    for (int i = 1; i < e->count; i++) {
        const double rise = values[e->dof[i]] - values[e->dof[0]];
        sum = (point){sum.x + s->gradient[i].x * rise, sum.y + s->gradient[i].y * rise};
    }
    return sum;
}

/* Adds the derivative of factor_i T, with T taken at the sample. */
static void add_skew(const element *e, const sample *s, const double *factor, double temperature,
                     element_arrays *out) {
    out->has_skew = true;
    for (int i = 0; i < e->count; i++) {
        out->load[i] += factor[i] * temperature;
        for (int j = 0; j < e->count; j++)
            out->skew[i][j] += factor[i] * s->n[j];
    }
}

static void add_conduction(const element *e, const sample *s, const instant *now, bool is_explicit,
                           element_arrays *out) {
    const property *k = e->material->conductivity;
    const double weight = s->weight * now->flow_weight;
    place at = {0};
    if (k[0].varies || k[1].varies)
        at = place_of(e, s, now);
    if (is_explicit)
        at.temperature = sampled(e, s, now->predicted);
    const bool isotropic = k[0].varies && k[0].varies == k[1].varies;
    const double kx = weight * property_at(k[0], &at),
                 ky = isotropic ? kx : weight * property_at(k[1], &at);
    if (is_explicit) {
        const point slope = gradient_of(e, s, now->predicted);
        for (int i = 0; i < e->count; i++)
            out->load[i] -= kx * s->gradient[i].x * slope.x + ky * s->gradient[i].y * slope.y;
        return;
    }
    for (int i = 0; i < e->count; i++)
        for (int j = 0; j < i; j++) {
            const double entry =
                kx * s->gradient[i].x * s->gradient[j].x + ky * s->gradient[i].y * s->gradient[j].y;
            out->entry[i][j] += entry;
            out->entry[j][i] += entry;
        }
    if (!now->newton || !((dependence(k[0]) | dependence(k[1])) & OF_TEMPERATURE))
        return;
    const point slope = gradient_of(e, s, now->temperature);
    const double dkx = weight * property_slope(k[0], &at),
                 dky = isotropic ? dkx : weight * property_slope(k[1], &at);
    double factor[ELEMENT_NODES] = {0};
    for (int i = 0; i < e->count; i++)
        factor[i] = dkx * s->gradient[i].x * slope.x + dky * s->gradient[i].y * slope.y;
    add_skew(e, s, factor, at.temperature, out);
}

/* A source that falls with temperature is a leak. One that rises could make the symmetric part
 * indefinite, so it goes with the rest of the derivative. */
static void add_source(const element *e, const sample *s, const instant *now, element_arrays *out) {
    const place at = place_of(e, s, now);
    const double source = property_at(e->material->heat_source, &at);
    const double slope = now->flow_weight * property_slope(e->material->heat_source, &at),
                 row_sum = slope < 0 ? -slope : 0;
    out->source += s->weight * source;
    out->gross += s->weight * fabs(source);
    add_linear_term(e, s, row_sum, now->flow_weight * source + row_sum * at.temperature, false,
                    out);
    if (!now->newton || !(slope > 0))
        return;
    double factor[ELEMENT_NODES] = {0};
    for (int i = 0; i < e->count; i++)
        factor[i] = -s->weight * s->n[i] * slope;
    add_skew(e, s, factor, at.temperature, out);
}

void cell_arrays(const domain *d, const element *e, const instant *now, element_arrays *out) {
    const material *m = e->material;
    const bool is_explicit = now->is_explicit && now->is_explicit[e->index];
    const bool has_source = is_active(m->heat_source) && now->flow_weight != 0;
    const bool only_conducts = !has_source && now->mass_weight == 0 && !m->conductivity[0].varies &&
                               !m->conductivity[1].varies;
    quadrature points, corners;
    const quadrature *volume = d->control_volume ? &corners : &points;
    if (d->control_volume)
        sample_control_volumes(d, e, &points, &corners);
    else if (e->count == 3)
        sample_triangle(d, e, only_conducts ? 1 : 3, &points);
    else
        sample_quadrilateral(d, e, &points);
    for (int g = 0; g < points.count; g++) {
        if (now->flow_weight != 0)
            add_conduction(e, &points.point[g], now, is_explicit, out);
        if (has_source)
            add_source(e, &volume->point[g], now, out);
        if (now->mass_weight != 0)
            add_storage(e, &volume->point[g], m->density, m->specific_heat,
                        now->lumped || is_explicit, now, out);
    }
}
