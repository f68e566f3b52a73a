/* M = diag(A) */
#include "host/precond/precond.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

static void invert_stencil_diagonal(const stencil *a, int threads, double *inverse) {
    const grid_layout *grid = a->layout;
#pragma omp parallel for schedule(dynamic, 32) num_threads(threads_for(grid->slots, threads))
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            star s = stencil_star(a, i, j);
            double diagonal = star_diagonal(&s);
            inverse[layout_slot(grid, i, j)] = diagonal > 0 ? 1 / diagonal : 0;
        }
}

/* A row with no diagonal entry is left unscaled. */
static void invert_csr_diagonal(const csr *a, double *inverse) {
    for (int i = 0; i < a->rows; i++) {
        int k = csr_find_diagonal(a, i);
        inverse[i] = k >= 0 && a->value[k] != 0 ? 1 / a->value[k] : 1;
    }
}

static bool build(map_source a, const precond_settings *settings, preconditioner *m, fault *f) {
    bool on_grid = a.kind == MAP_STENCIL;
    m->diagonal =
        array_new(on_grid ? a.on_grid->layout->slots : (size_t)a.sparse->rows, sizeof(double));
    if (!m->diagonal)
        return OUT_OF_MEMORY(f);
    if (on_grid)
        invert_stencil_diagonal(a.on_grid, settings->threads, m->diagonal);
    else
        invert_csr_diagonal(a.sparse, m->diagonal);
    m->map = (map_source){MAP_DIAGONAL, .diagonal = m->diagonal};
    return true;
}

const precond_type precond_jacobi = {"jacobi", "Jacobi", build, 8};
