/* The sweeps of over-relaxation, written as factors. With W = D / omega,
 *
 *     SOR:   M = W + L = (I + L W^-1) W
 *     SSOR:  M = (I + L W^-1) (W + U) / (2 - omega) */
#include "host/precond/precond.h"

static bool factor_rows(const csr *a, double omega, bool both_ways, preconditioner *m, fault *f) {
    csr *lu = &m->sparse_factors;
    if (!copy_with_diagonal(lu, a))
        return OUT_OF_MEMORY(f);
    const double scale = both_ways ? 1 / (2 - omega) : 1;
    int to = 0;
    for (int i = 0, k = 0; i < lu->rows; lu->start[++i] = to)
        for (const int end = lu->start[i + 1]; k < end; k++) {
            const int j = lu->column[k];
            double value = lu->value[k];
            if (j == i && value == 0)
                return REFUSE(f, "/solver",
                              "Relaxation divides by the diagonal, which is zero in row %d. Use "
                              "gmres with ilut.",
                              i + 1);
            if (j > i && !both_ways)
                continue;
            lu->column[to] = j;
            lu->value[to++] = j < i ? value * scale / lu->value[csr_find(lu, j, j)]
                                    : value * scale / (j == i ? omega : 1);
        }
    m->map = (map_source){.kind = MAP_CSR_FACTORS, .sparse = lu};
    return true;
}

static bool factor_stencil(const stencil *a, double omega, preconditioner *m, fault *f) {
    const grid_layout *grid = a->layout;
    stencil *to = &m->stencil_factors;
    if (!copy_unshared(a, m))
        return OUT_OF_MEMORY(f);
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            const size_t p = layout_dof(grid, i, j);
            const stencil_row s = stencil_row_at(a, i, j);
            const double inverse = stencil_diagonal(&s) > 0 ? omega / stencil_diagonal(&s) : 0;
            to->row_sum[p] = (2 - omega) * inverse;
            to->north[p] *= inverse;
            to->east[p] *= inverse;
            to->north_east[p] *= inverse;
            to->south_east[p] *= inverse;
        }
    share_settled_lines(m);
    m->map = (map_source){.kind = MAP_STENCIL_FACTORS, .on_grid = to};
    return true;
}

static bool build_ssor(map_source a, const precond_settings *settings, preconditioner *m,
                       fault *f) {
    return a.kind == MAP_STENCIL ? factor_stencil(a.on_grid, settings->omega, m, f)
                                 : factor_rows(a.sparse, settings->omega, true, m, f);
}

static bool build_sor(map_source a, const precond_settings *settings, preconditioner *m, fault *f) {
    return factor_rows(a.sparse, settings->omega, false, m, f);
}

const precond_type precond_ssor = {.name = "ssor",
                                   .title = "SSOR",
                                   .build = build_ssor,
                                   .is_triangular = true,
                                   .sources = FROM(MAP_STENCIL) | FROM(MAP_CSR),
                                   .bytes_per_entry = 14,
                                   .bytes_per_dof = 40};
const precond_type precond_sor_sweep = {.name = "none",
                                        .title = "no preconditioner",
                                        .build = build_sor,
                                        .is_triangular = true,
                                        .sources = FROM(MAP_CSR),
                                        .bytes_per_entry = 14,
                                        .nonsymmetric = true};
