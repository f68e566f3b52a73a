/* M = diag(A) */
#include "host/precond/precond.h"
#include "kernels/memory.h"
#include "kernels/threads.h"

static void invert_stencil_diagonal(const stencil *a, int threads, double *inverse) {
    const grid_layout *grid = a->layout;
#pragma omp parallel for schedule(dynamic, 32) num_threads(threads_for(grid->dofs, threads))
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            stencil_row s = stencil_row_at(a, i, j);
            double diagonal = stencil_diagonal(&s);
            inverse[layout_dof(grid, i, j)] = diagonal > 0 ? 1 / diagonal : 0;
        }
}

static void invert_strip_diagonal(const strip_matrix *a, int threads, double *inverse) {
    const size_t dofs = strip_dofs(a->layout);
#pragma omp parallel for schedule(static) num_threads(threads_for(dofs, threads))
    for (size_t p = 0; p < dofs; p++) {
        const double diagonal = block_diagonal(block_of_dof(a, p), p % STRIP);
        inverse[p] = diagonal != 0 ? 1 / diagonal : 0;
    }
}

/* A row with no diagonal entry is left unscaled. */
static void invert_csr_diagonal(const csr *a, double *inverse) {
    for (int i = 0; i < a->rows; i++) {
        int k = csr_find(a, i, i);
        inverse[i] = k >= 0 && a->value[k] != 0 ? 1 / a->value[k] : 1;
    }
}

static void invert_pattern_diagonal(const pattern_matrix *a, double *inverse) {
    for (int i = 0; i < a->rows; i++) {
        const int p = a->pattern[i];
        double sum = 0;
        for (int run = p == NO_PATTERN ? 0 : a->start[p]; p != NO_PATTERN && run < a->start[p + 1];
             run++)
            for (int k = 0; k < RUN_LENGTH; k++)
                sum += a->weight[run][k];
        inverse[i] = sum != 0 ? 1 / sum : 1;
    }
}

static bool build(map_source a, const precond_settings *settings, preconditioner *m, fault *f) {
    m->diagonal = array_new(map_rows(a), sizeof(double));
    if (!m->diagonal)
        return OUT_OF_MEMORY(f);
    if (a.kind == MAP_STENCIL)
        invert_stencil_diagonal(a.on_grid, settings->threads, m->diagonal);
    else if (a.kind == MAP_STRIPS)
        invert_strip_diagonal(a.strips, settings->threads, m->diagonal);
    else if (a.kind == MAP_PATTERNS)
        invert_pattern_diagonal(a.patterns, m->diagonal);
    else
        invert_csr_diagonal(a.sparse, m->diagonal);
    m->map = (map_source){.kind = MAP_DIAGONAL, .diagonal = m->diagonal};
    return true;
}

const precond_type precond_jacobi = {.name = "jacobi",
                                     .title = "Jacobi",
                                     .build = build,
                                     .sources = FROM(MAP_STENCIL) | FROM(MAP_STRIPS) |
                                                FROM(MAP_CSR) | FROM(MAP_PATTERNS),
                                     .bytes_per_entry = 1,
                                     .bytes_per_dof = 8};
