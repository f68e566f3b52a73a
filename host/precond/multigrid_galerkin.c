/* The stages of kernels/setup/plane.h, on the host. A line that repeats is passed over. */
#include "host/precond/multigrid.h"
#include "kernels/memory.h"
#include "kernels/setup/plane.h"
#include "kernels/threads.h"

static row_range rows_if(bool wanted, const grid_layout *grid, int line) {
    return wanted ? grid->line[line].nodes : (row_range){0, 0};
}

static void run_stages(const multigrid_level *level, const stencil *a, int threads, stencil *half,
                       stencil *coarse) {
#pragma omp parallel num_threads(threads_for(4 * a->layout->coefficients, threads))
    {
        const int lines = level->half.lines;
#pragma omp for schedule(dynamic, 2)
        for (int i = 0; i < a->layout->lines; i++)
            for (row_range j = rows_if(needs_shares(level, i), a->layout, i); j.first < j.last;
                 j.first++)
                interpolate_across_line(level, a, i, j.first);
#pragma omp for schedule(dynamic, 2)
        for (int i = 0; i < lines; i++)
            for (row_range j = rows_if(!half->layout->line[i].repeats, half->layout, i);
                 j.first < j.last; j.first++)
                thin_lines(level, a, i, j.first, half);
#pragma omp for schedule(dynamic, 2)
        for (int i = 0; i < lines; i++)
            for (row_range j = rows_if(!coarse->layout->line[i].repeats, half->layout, i);
                 j.first < j.last; j.first++)
                interpolate_across_row(level, half, i, j.first);
#pragma omp for schedule(dynamic, 2) nowait
        for (int i = 0; i < lines; i++)
            for (row_range j = rows_if(!coarse->layout->line[i].repeats, coarse->layout, i);
                 j.first < j.last; j.first++)
                thin_rows(level, half, i, j.first, coarse);
    }
}

static bool shares_init(coarsening *c, const grid_layout *layout) {
    size_t stride = array_stride(layout->coefficients);
    c->backward = array_new(stride, 2 * sizeof(float));
    c->forward = c->backward ? c->backward + stride : NULL;
    return c->backward != NULL;
}

bool galerkin_product(multigrid_level *level, const stencil *a, int threads, stencil *coarse) {
    stencil half = {0};
    bool ok = shares_init(&level->lines, &level->half) &&
              shares_init(&level->rows, &level[1].layout) && stencil_init(&half, &level->half) &&
              stencil_init(coarse, &level[1].layout);
    if (ok)
        run_stages(level, a, threads, &half, coarse);
    stencil_free(&half);
    return ok;
}
