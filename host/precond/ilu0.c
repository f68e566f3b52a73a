/* Incomplete LU with no fill: Gaussian elimination that drops every entry outside A's own pattern.
 * For a symmetric stencil this is L D L', and only L is kept. */
#include "host/precond/precond.h"
#include "kernels/memory.h"

/* A pivot this small beside its row means that the factorization has broken down. That can happen
 * to a positive definite matrix too, as on long thin cells; the remedy is Manteuffel's, to factor
 * A + shift diag(A) with the shift growing until it works. */
static const double smallest_pivot = 1e-14, first_shift = 1e-4, last_shift = 1e4;

static void load_pivots(const stencil *a, double shift, stencil *f) {
    const grid_layout *grid = a->layout;
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            stencil_row s = stencil_row_at(a, i, j);
            f->row_sum[layout_dof(grid, i, j)] = (1 + shift) * stencil_diagonal(&s);
        }
}

/* Eliminates node (i, j). `row_sum` holds pivots. */
static void eliminate(const stencil *a, stencil *f, int i, int j) {
    const size_t p = layout_dof(a->layout, i, j), e = layout_dof(a->layout, i + 1, j);
    const size_t own = layout_coefficient(a->layout, i, j),
                 eastern = layout_coefficient(a->layout, i + 1, j);
    double inverse = 1 / f->row_sum[p];
    double north = f->north[p], east = f->east[p];
    double north_east = f->north_east[p], south_east = f->south_east[p];
    f->row_sum[p] = inverse;
    f->north[p] *= inverse;
    f->east[p] *= inverse;
    f->north_east[p] *= inverse;
    f->south_east[p] *= inverse;

    f->row_sum[p + 1] -= north * f->north[p];
    f->row_sum[e - 1] -= south_east * f->south_east[p];
    f->row_sum[e] -= east * f->east[p];
    f->row_sum[e + 1] -= north_east * f->north_east[p];
    /* Of the six pairs of later neighbours, these four can be neighbours themselves. */
    f->south_east[p + 1] += a->south_east[own + 1] != 0 ? north * f->east[p] : 0;
    f->east[p + 1] += a->east[own + 1] != 0 ? north * f->north_east[p] : 0;
    f->north[e - 1] += a->north[eastern - 1] != 0 ? south_east * f->east[p] : 0;
    f->north[e] += a->north[eastern] != 0 ? east * f->north_east[p] : 0;
}

static bool factor_stencil(const stencil *a, double shift, stencil *f) {
    const grid_layout *grid = a->layout;
    load_pivots(a, shift, f);
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            size_t p = layout_dof(grid, i, j);
            stencil_row s = stencil_row_at(a, i, j);
            double diagonal = stencil_diagonal(&s);
            if (diagonal == 0)
                continue; /* an empty dof */
            if (!(f->row_sum[p] > smallest_pivot * diagonal))
                return false;
            eliminate(a, f, i, j);
        }
    return true;
}

/* Row i less its multiples of the rows above. Both rows are sorted, so they are merged. */
static void eliminate_row(csr *lu, const int *diagonal, int i) {
    for (int k = lu->start[i]; k < diagonal[i]; k++) {
        int above = lu->column[k], to = k + 1;
        double multiplier = lu->value[k] /= lu->value[diagonal[above]];
        for (int from = diagonal[above] + 1; from < lu->start[above + 1]; from++) {
            while (to < lu->start[i + 1] && lu->column[to] < lu->column[from])
                to++;
            if (to < lu->start[i + 1] && lu->column[to] == lu->column[from])
                lu->value[to] -= multiplier * lu->value[from];
        }
    }
}

/* With `definite`, a pivot must also keep the sign of its row's diagonal. */
static bool factor_csr(const csr *a, double shift, bool definite, int *diagonal, csr *lu) {
    for (int i = 0; i < a->rows; i++) {
        double largest = 0;
        for (int k = a->start[i]; k < a->start[i + 1]; k++) {
            lu->value[k] = a->value[k];
            largest = fmax(largest, fabs(a->value[k]));
        }
        diagonal[i] = csr_find(a, i, i);
        const double sign = copysign(1, a->value[diagonal[i]]);
        lu->value[diagonal[i]] += sign * shift * largest;
        eliminate_row(lu, diagonal, i);
        double pivot = definite ? sign * lu->value[diagonal[i]] : fabs(lu->value[diagonal[i]]);
        if (!(pivot > smallest_pivot * largest && isfinite(pivot)))
            return false;
    }
    return true;
}

static bool raise_shift(preconditioner *m, fault *f) {
    m->shift = m->shift > 0 ? 4 * m->shift : first_shift;
    return m->shift <= last_shift ||
           REFUSE(f, "/solver/preconditioner",
                  "The incomplete factorization breaks down on this matrix. Use ilut or jacobi.");
}

static bool build_sparse(const csr *source, bool definite, preconditioner *m, fault *f) {
    int *diagonal = array_new((size_t)source->rows, sizeof(int));
    csr a = {0};
    bool ok = (diagonal && copy_with_diagonal(&a, source) &&
               copy_with_diagonal(&m->sparse_factors, source)) ||
              OUT_OF_MEMORY(f);
    m->map = (map_source){.kind = MAP_CSR_FACTORS, .sparse = &m->sparse_factors};
    while (ok && !factor_csr(&a, m->shift, definite, diagonal, &m->sparse_factors))
        ok = raise_shift(m, f);
    array_free(diagonal);
    csr_free(&a);
    return ok;
}

static bool build(map_source a, const precond_settings *settings, preconditioner *m, fault *f) {
    if (a.kind == MAP_CSR)
        return build_sparse(a.sparse, settings->symmetric, m, f);
    bool ok = copy_unshared(a.on_grid, m) || OUT_OF_MEMORY(f);
    m->map = (map_source){.kind = MAP_STENCIL_FACTORS, .on_grid = &m->stencil_factors};
    while (ok && !factor_stencil(a.on_grid, m->shift, &m->stencil_factors))
        ok = raise_shift(m, f) && copy_unshared(a.on_grid, m);
    if (ok)
        share_settled_lines(m);
    return ok;
}

const precond_type precond_ilu0 = {.name = "ilu0",
                                   .title = "ILU(0)",
                                   .build = build,
                                   .is_triangular = true,
                                   .sources = FROM(MAP_STENCIL) | FROM(MAP_CSR),
                                   .bytes_per_entry = 28,
                                   .bytes_per_dof = 40};
/* On a symmetric matrix, the two are the same factors. */
const precond_type precond_ic0 = {.name = "ic0",
                                  .title = "IC(0)",
                                  .build = build,
                                  .is_triangular = true,
                                  .sources = FROM(MAP_STENCIL) | FROM(MAP_CSR),
                                  .bytes_per_entry = 28,
                                  .bytes_per_dof = 40,
                                  .needs_symmetry = true};
