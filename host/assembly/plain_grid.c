/* The cells of a grid whose materials are constants: host/assembly/cell.c, a line at a time.
 *
 * A rectangle's matrix is kx Sx (x) My + ky Mx (x) Sy + c Mx (x) My, in terms of the stiffness S
 * and mass M of its two sides. Each line gathers its own coefficients from the columns of cells
 * beside it, so threads never write to the same place. */
#include "host/assembly/equations.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

/* A side along x. Integrals carry the weight 2 pi r on an axisymmetric body, and are exact. */
typedef struct {
    double stiffness, m00, m01, m11;
} side;

static side column_side(const domain *d, int column) {
    const axis *x = &d->body.x;
    const int interval = axis_interval(x, column);
    if (interval < 0 || interval >= x->intervals || axis_is_gap(x, interval))
        return (side){0, 0, 0, 0};
    const double length = axis_spacing(x, interval), start = axis_coordinate(x, column);
    const double w0 = revolution(d, start), w1 = revolution(d, start + length),
                 scale = length / (d->control_volume ? 8 : 12);
    return (side){(w0 + w1) / (2 * length), scale * (3 * w0 + w1),
                  d->control_volume ? 0 : scale * (w0 + w1), scale * (w0 + 3 * w1)};
}

/* The factors that depend on y, for the cells of one interval of x. Row -1 exists and is zero. */
enum { PROFILE_ARRAYS = 4 };
typedef struct {
    int interval;
    double *kx;       /* kx hy */
    double *ky;       /* ky / hy */
    double *capacity; /* rho c hy */
    double *source;   /* q hy / 2 */
} profile;

static void load_profile(const domain *d, const instant *now, int interval, profile *p) {
    const body *b = &d->body;
    if (p->interval == interval)
        return;
    p->interval = interval;
    for (int j = 0; j < b->y.intervals; j++) {
        const int index = body_patch(b, interval, j);
        const material *m = index == NO_MATERIAL ? NULL : &d->materials[index];
        const double hy = axis_spacing(&b->y, j), flow = now->flow_weight;
        const double kx = m ? flow * m->conductivity[0].constant * hy : 0,
                     ky = m ? flow * m->conductivity[1].constant / hy : 0;
        const double capacity =
            m && now->mass_weight != 0
                ? now->mass_weight * m->density.constant * m->specific_heat.constant * hy
                : 0;
        const double source =
            m && is_active(m->heat_source) ? flow * m->heat_source.constant * hy / 2 : 0;
        for (int row = b->y.node[j]; row < b->y.node[j + 1]; row++) {
            p->kx[row] = kx;
            p->ky[row] = ky;
            p->capacity[row] = capacity;
            p->source[row] = source;
        }
    }
}

static void assemble_line(const domain *d, const instant *now, int i, profile west, profile east,
                          const stencil *matrix, double *load) {
    const side w = column_side(d, i - 1), e = column_side(d, i);
    const grid_line line = d->layout.line[i];
#pragma omp simd
    for (ptrdiff_t j = line.nodes.first; j < line.nodes.last; j++)
        load[line.origin + j] = (e.m00 + e.m01) * (east.source[j - 1] + east.source[j]) +
                                (w.m01 + w.m11) * (west.source[j - 1] + west.source[j]);
    if (!matrix)
        return;
    /* My over hy, on and off its diagonal; and the same for the capacity. */
    const double off = d->control_volume ? 0 : 1.0 / 6, on = 0.5 - off;
    const double c_off = now->lumped ? 0 : off, c_on = now->lumped ? 0 : on;
    const stencil a = *matrix;
#pragma omp simd
    for (ptrdiff_t j = line.nodes.first; j < line.nodes.last; j++) {
        const ptrdiff_t p = line.origin + j;
        const double capacity = east.capacity[j - 1] + east.capacity[j];
        a.north_east[p] =
            e.stiffness * off * east.kx[j] + e.m01 * (east.ky[j] - c_off * east.capacity[j]);
        a.south_east[p] = e.stiffness * off * east.kx[j - 1] +
                          e.m01 * (east.ky[j - 1] - c_off * east.capacity[j - 1]);
        a.east[p] = e.stiffness * on * (east.kx[j - 1] + east.kx[j]) -
                    e.m01 * (east.ky[j - 1] + east.ky[j] + c_on * capacity);
        a.north[p] =
            (e.m00 * (east.ky[j] - c_off * east.capacity[j]) - e.stiffness * off * east.kx[j]) +
            (w.m11 * (west.ky[j] - c_off * west.capacity[j]) - w.stiffness * off * west.kx[j]);
        a.leak[p] = ((e.m00 + e.m01) * capacity +
                     (w.m01 + w.m11) * (west.capacity[j - 1] + west.capacity[j])) /
                    2;
    }
}

bool assemble_plain_grid(const domain *d, const instant *now, int threads, const stencil *a,
                         double *b) {
    const size_t stride = array_stride((size_t)d->layout.rows + 1);
    threads = threads_for(d->layout.slots, threads);
    double *buffers = array_new(stride, (size_t)threads * 2 * PROFILE_ARRAYS * sizeof(double));
    if (!buffers)
        return false;
#pragma omp parallel num_threads(threads)
    {
        profile beside[2];
        for (int k = 0; k < 2; k++) {
            double *own =
                buffers + (size_t)(2 * omp_get_thread_num() + k) * PROFILE_ARRAYS * stride + 1;
            beside[k] = (profile){-1, own, own + stride, own + 2 * stride, own + 3 * stride};
        }
        const line_range lines = thread_lines(&d->layout);
        for (int i = lines.first; i < lines.last; i++) {
            load_profile(d, now, axis_interval(&d->body.x, i - 1), &beside[0]);
            load_profile(d, now, axis_interval(&d->body.x, i), &beside[1]);
            assemble_line(d, now, i, beside[0], beside[1], a, b);
        }
    }
    array_free(buffers);
    return true;
}
