/* Conduction and heat sources. A rectangle's matrix is kx Sx (x) My + ky Mx (x) Sy, in terms of the
 * stiffness S and mass M of its two sides. Each line gathers its own coefficients from the columns
 * of cells beside it, so threads never write to the same place. */
#include "host/assembly/system.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

/* The factors that depend on y, for the cells of one interval of x. Row -1 exists and is zero. */
typedef struct {
    int interval;
    double *kx_mass;      /* kx hy / 6 */
    double *ky_stiffness; /* ky / hy */
    double *source;       /* q hy / 2 */
} profile;

static void load_profile(const body *b, int interval, profile *p) {
    if (p->interval == interval)
        return;
    p->interval = interval;
    for (int j = 0; j < b->y.intervals; j++) {
        static const material nothing = {{0, 0}, 0, 0, 0};
        int index = body_patch(b, interval, j);
        const material *m = index == NO_MATERIAL ? &nothing : b->materials[index];
        double hy = axis_spacing(&b->y, j);
        for (int row = b->y.node[j]; row < b->y.node[j + 1]; row++) {
            p->kx_mass[row] = m->conductivity.x * hy / 6;
            p->ky_stiffness[row] = m->conductivity.y / hy;
            p->source[row] = or_zero(m->heat_source) * hy / 2;
        }
    }
}

static void assemble_line(const body *b, int i, profile west, profile east, grid_system *s) {
    const line_element none = {0, 0, 0, 0};
    const line_element w = i > 0 ? column_element(b, i - 1) : none;
    const line_element e = i < axis_cells(&b->x) ? column_element(b, i) : none;
    const grid_line line = s->layout.line[i];
    const stencil a = s->a;
    double *load = s->b;
#pragma omp simd
    for (ptrdiff_t j = line.nodes.first; j < line.nodes.last; j++) {
        ptrdiff_t p = line.origin + j;
        a.north_east[p] = e.stiffness * east.kx_mass[j] + e.m01 * east.ky_stiffness[j];
        a.south_east[p] = e.stiffness * east.kx_mass[j - 1] + e.m01 * east.ky_stiffness[j - 1];
        a.east[p] = 2 * e.stiffness * (east.kx_mass[j - 1] + east.kx_mass[j]) -
                    e.m01 * (east.ky_stiffness[j - 1] + east.ky_stiffness[j]);
        a.north[p] = (e.m00 * east.ky_stiffness[j] - e.stiffness * east.kx_mass[j]) +
                     (w.m11 * west.ky_stiffness[j] - w.stiffness * west.kx_mass[j]);
        load[p] = (e.m00 + e.m01) * (east.source[j - 1] + east.source[j]) +
                  (w.m01 + w.m11) * (west.source[j - 1] + west.source[j]);
    }
}

bool assemble_conduction(const body *b, int threads, grid_system *s) {
    const size_t stride = array_stride((size_t)s->layout.rows + 1);
    threads = threads_for(s->layout.slots, threads);
    double *buffers = array_new(stride, (size_t)threads * 6 * sizeof(double));
    if (!buffers)
        return false;
#pragma omp parallel num_threads(threads)
    {
        double *own = buffers + (size_t)omp_get_thread_num() * 6 * stride + 1;
        profile west = {-1, own, own + stride, own + 2 * stride};
        profile east = {-1, own + 3 * stride, own + 4 * stride, own + 5 * stride};
        const line_range lines = thread_lines(&s->layout);
        for (int i = lines.first; i < lines.last; i++) {
            load_profile(b, axis_interval(&b->x, i - 1), &west);
            load_profile(b, axis_interval(&b->x, i), &east);
            assemble_line(b, i, west, east, s);
        }
    }
    array_free(buffers);
    return true;
}
