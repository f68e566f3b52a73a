#include "host/precond/precond.h"

#include "host/precond/amg.h"
#include "host/precond/multigrid.h"
#include "host/precond/strip_multigrid.h"
#include "kernels/memory.h"

#include <limits.h>
#include <string.h>

const precond_type precond_none = {.name = "none", .title = "no preconditioner", .sources = ~0U};

const precond_type *const precond_types[] = {
    &precond_none,
    &precond_jacobi,
    &precond_ssor,
    &precond_ilu0,
    &precond_ic0,
    &precond_ilut,
    &precond_cholesky,
    &precond_multigrid,
    &precond_amg,
    &precond_ebe_crout,
    &precond_ebe_cholesky,
    &precond_ebe_marchuk,
    &precond_ebe_gauss_seidel,
    NULL,
};

bool copy_unshared(const stencil *a, preconditioner *m) {
    stencil *to = &m->stencil_factors;
    if (!to->row_sum &&
        !(layout_copy_unshared(&m->unshared, a->layout) && stencil_init(to, &m->unshared)))
        return false;
    for (const grid_line *line = a->layout->line; line < a->layout->line + a->layout->lines; line++)
        for (ptrdiff_t j = line->nodes.first; j < line->nodes.last; j++) {
            const ptrdiff_t p = line->origin + j, from = line->shared + j;
            to->row_sum[p] = a->row_sum[from];
            to->north[p] = a->north[from];
            to->east[p] = a->east[from];
            to->north_east[p] = a->north_east[from];
            to->south_east[p] = a->south_east[from];
        }
    return true;
}

void share_settled_lines(preconditioner *m) {
    const stencil *f = &m->stencil_factors;
    const double *const arrays[] = {f->row_sum, f->north, f->east, f->north_east, f->south_east};
    for (grid_line *line = m->unshared.line + 1; line + 1 < m->unshared.line + m->unshared.lines;
         line++) {
        bool same = !memcmp(&line[-1].nodes, &line->nodes, sizeof line->nodes) &&
                    !memcmp(&line[1].nodes, &line->nodes, sizeof line->nodes);
        for (int k = 0; same && k < 5; k++)
            for (int j = line->nodes.first; same && j < line->nodes.last; j++)
                same = fabs(arrays[k][line->origin + j] - arrays[k][line[-1].shared + j]) <=
                       1e-14 * fabs(arrays[k][line->origin + j]);
        line->shared = same ? line[-1].shared : line->origin;
    }
}

bool copy_with_diagonal(csr *copy, const csr *a) {
    if (a->start[a->rows] > INT_MAX - a->rows ||
        !csr_init(copy, a->rows, a->start[a->rows] + a->rows))
        return false;
    for (int i = 0, to = 0; i < a->rows; copy->start[++i] = to) {
        int k = a->start[i];
        const int end = a->start[i + 1];
        bool empty = true;
        for (; k < end && a->column[k] < i; k++, to++) {
            copy->column[to] = a->column[k];
            copy->value[to] = a->value[k];
        }
        for (int any = a->start[i]; any < end; any++)
            empty &= a->value[any] == 0;
        copy->column[to] = i;
        copy->value[to++] = (k < end && a->column[k] == i ? a->value[k++] : 0) + empty;
        for (; k < end; k++, to++) {
            copy->column[to] = a->column[k];
            copy->value[to] = a->value[k];
        }
    }
    return true;
}

/* (L U)' = (U' D^-1) (D L'), where D is the diagonal of U. */
bool transpose_factors(const csr *factors, preconditioner *m, fault *f) {
    csr *t = &m->sparse_factors;
    double *pivot = m->diagonal = array_new((size_t)factors->rows, sizeof(double));
    if (!pivot || !csr_transpose(t, factors))
        return OUT_OF_MEMORY(f);
    for (int i = 0; i < t->rows; i++) {
        pivot[i] = t->value[csr_find(t, i, i)];
        for (int k = t->start[i]; k < t->start[i + 1]; k++)
            t->value[k] *= t->column[k] < i   ? 1 / pivot[t->column[k]]
                           : t->column[k] > i ? pivot[i]
                                              : 1;
    }
    m->map = (map_source){.kind = MAP_CSR_FACTORS, .sparse = t};
    return true;
}

void preconditioner_free(preconditioner *m) {
    array_free(m->diagonal);
    stencil_free(&m->stencil_factors);
    layout_free(&m->unshared);
    csr_free(&m->sparse_factors);
    multigrid_free(m->hierarchy);
    strip_multigrid_free(m->strip_hierarchy);
    algebraic_free(m->aggregates);
    array_free(m->elements.g);
    array_free(m->elements.scale);
    *m = (preconditioner){0};
}
