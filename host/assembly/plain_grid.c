/* The cells of a grid whose materials are uniform: host/assembly/cell.c, a line at a time.
 *
 * A rectangle's matrix is kx Sx (x) My + ky Mx (x) Sy + c Mx (x) My, in terms of the stiffness S
 * and mass M of its two sides. Each line gathers its own coefficients from the columns of cells
 * beside it, so threads never write to the same place. */
#include "host/assembly/equations.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

#include <string.h>

/* Integrals along a side. On a radius they carry the weight 2 pi r, and are exact. */
typedef struct {
    double stiffness, m00, m01, m11;
} side;

static side side_of(const domain *d, const axis *a, int interval, int index) {
    if (interval < 0 || interval >= a->intervals || axis_is_gap(a, interval))
        return (side){0, 0, 0, 0};
    const bool is_x = a == grid_axis(&d->grid, 0);
    const double length = axis_spacing(a, interval),
                 start = a->edge[interval] + (index - a->node[interval]) * length;
    const double w0 = is_x ? revolution(d, start) : 1,
                 w1 = is_x ? revolution(d, start + length) : 1,
                 scale = length / (d->control_volume ? 8 : 12);
    return (side){(w0 + w1) / (2 * length), scale * (3 * w0 + w1),
                  d->control_volume ? 0 : scale * (w0 + w1), scale * (w0 + 3 * w1)};
}

/* What a cell of a column takes from its material and its side along the lines. */
typedef struct {
    side across;   /* kx My, with ky Sy as its stiffness */
    side capacity; /* rho c My */
    double source[2];
} layer;

/* The cells of one interval of x, by row. Row -1 exists and is zero. */
typedef struct {
    int interval;
    layer *row;
    bool has_sources;
} profile;

/* A material at the instant, with the weights of its terms. */
typedef struct {
    double kx, ky, capacity, source;
} constants;

static constants constants_of(const domain *d, const material *m, const instant *now) {
    const place at = {.time = now->time, .trouble = now->trouble};
    const double flow = now->flow_weight;
    return (constants){flow * property_at(m->conductivity[d->grid.transposed], &at),
                       flow * property_at(m->conductivity[!d->grid.transposed], &at),
                       now->mass_weight != 0 ? now->mass_weight * property_at(m->density, &at) *
                                                   property_at(m->specific_heat, &at)
                                             : 0,
                       flow * property_at(m->heat_source, &at)};
}

static void load_profile(const domain *d, const constants *materials, int interval, profile *p) {
    const tensor_grid *b = &d->grid;
    if (p->interval == interval)
        return;
    *p = (profile){interval, p->row};
    for (int j = 0; j < b->y.intervals; j++) {
        const int index = grid_patch(b, interval, j);
        const constants m = index == NO_MATERIAL ? (constants){0} : materials[index];
        const double kx = m.kx, ky = m.ky, c = m.capacity, q = m.source;
        p->has_sources |= q != 0;
        for (int row = b->y.node[j]; row < b->y.node[j + 1]; row++) {
            const side y = side_of(d, &b->y, j, row);
            p->row[row] = (layer){{ky * y.stiffness, kx * y.m00, kx * y.m01, kx * y.m11},
                                  {0, c * y.m00, c * y.m01, c * y.m11},
                                  {q * (y.m00 + y.m01), q * (y.m01 + y.m11)}};
        }
    }
}

static void assemble_line(const grid_line *line, bool lumped, const side x[2],
                          const profile beside[2], const stencil *a) {
    const side w = x[0], e = x[1];
    const double consistent = !lumped;
    for (ptrdiff_t j = line->nodes.first; j < line->nodes.last; j++) {
        const ptrdiff_t p = line->shared + j;
        const layer *sw = &beside[0].row[j - 1], *nw = sw + 1, *se = &beside[1].row[j - 1],
                    *ne = se + 1;
        const double north_west = nw->across.stiffness - consistent * nw->capacity.m01,
                     north_east = ne->across.stiffness - consistent * ne->capacity.m01;
        a->north_east[p] = e.stiffness * ne->across.m01 + e.m01 * north_east;
        a->south_east[p] = e.stiffness * se->across.m01 +
                           e.m01 * (se->across.stiffness - consistent * se->capacity.m01);
        a->east[p] = e.stiffness * (se->across.m11 + ne->across.m00) -
                     e.m01 * (se->across.stiffness + ne->across.stiffness +
                              consistent * (se->capacity.m11 + ne->capacity.m00));
        a->north[p] = (e.m00 * north_east - e.stiffness * ne->across.m01) +
                      (w.m11 * north_west - w.stiffness * nw->across.m01);
        a->row_sum[p] =
            (e.m00 + e.m01) *
                (se->capacity.m01 + se->capacity.m11 + ne->capacity.m00 + ne->capacity.m01) +
            (w.m01 + w.m11) *
                (sw->capacity.m01 + sw->capacity.m11 + nw->capacity.m00 + nw->capacity.m01);
    }
}

static void load_line(const grid_line *line, const side x[2], const profile beside[2], double *b) {
    const layer *west = beside[0].row, *east = beside[1].row;
    if (!beside[0].has_sources && !beside[1].has_sources) {
        memset(b + line->origin + line->nodes.first, 0,
               (size_t)(line->nodes.last - line->nodes.first) * sizeof *b);
        return;
    }
    for (ptrdiff_t j = line->nodes.first; j < line->nodes.last; j++)
        b[line->origin + j] = (x[1].m00 + x[1].m01) * (east[j - 1].source[1] + east[j].source[0]) +
                              (x[0].m01 + x[0].m11) * (west[j - 1].source[1] + west[j].source[0]);
}

bool assemble_plain_grid(const domain *d, const instant *now, int threads, const stencil *a,
                         double *b) {
    const size_t rows = (size_t)d->layout.rows + 1;
    threads = threads_for(d->layout.dofs, threads);
    layer *layers = array_new(rows, (size_t)threads * 2 * sizeof(layer));
    constants *materials = array_new(d->material_count, sizeof *materials);
    if (!layers || !materials) {
        array_free(layers);
        array_free(materials);
        return false;
    }
    for (size_t k = 0; k < d->material_count; k++)
        materials[k] = constants_of(d, &d->materials[k], now);
#pragma omp parallel num_threads(threads)
    {
        layer *own = layers + 2 * (size_t)omp_get_thread_num() * rows + 1;
        profile beside[2] = {{-1, own}, {-1, own + rows}};
        const line_range lines =
            thread_lines(&d->layout, (thread_share){omp_get_thread_num(), omp_get_num_threads()});
        for (int i = lines.first; i < lines.last; i++) {
            side x[2];
            for (int k = 0; k < 2; k++) {
                load_profile(d, materials, axis_interval(&d->grid.x, i - 1 + k), &beside[k]);
                x[k] = side_of(d, &d->grid.x, beside[k].interval, i - 1 + k);
            }
            load_line(&d->layout.line[i], x, beside, b);
            if (a && !d->layout.line[i].repeats)
                assemble_line(&d->layout.line[i], now->lumped, x, beside, a);
        }
    }
    array_free(layers);
    array_free(materials);
    return true;
}
