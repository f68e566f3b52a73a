/* A linear system for export: its unknowns in the order of the nodes, and no empty dof. */
#include "host/solve/figures.h"
#include "kernels/memory.h"

/* `number` receives each dof's row plus one. Returns the rows, with their dofs in `order`. */
static int number_unknowns(const domain *d, int *order, int *number) {
    int rows = 0;
    list_node_dofs(d, order);
    for (int k = 0; k < d->nodes; k++)
        if (!is_constrained(d, order[k])) {
            order[rows] = order[k];
            number[order[k]] = ++rows;
        }
    return rows;
}

static void copy_rows(const csr *a, const double *b, const int *order, const int *number,
                      result *r) {
    csr *to = &r->matrix;
    for (int i = 0, count = 0; i < to->rows; to->start[++i] = count) {
        r->rhs[i] = b[order[i]];
        for (int k = a->start[order[i]]; k < a->start[order[i] + 1]; k++)
            if (number[a->column[k]] && a->value[k] != 0) {
                to->column[count] = number[a->column[k]] - 1;
                to->value[count++] = a->value[k];
            }
    }
}

bool keep_system(map_source a, const double *b, result *r) {
    const size_t dofs = dof_count(r->domain);
    csr converted = {0};
    const csr *rows = rows_of(a, &converted);
    int *order = array_new(dofs, 2 * sizeof(int));
    const int count = order ? number_unknowns(r->domain, order, order + dofs) : 0;
    r->rhs = array_new((size_t)count, sizeof(double));
    const bool ok = rows && order && r->rhs && csr_init(&r->matrix, count, rows->start[rows->rows]);
    if (ok)
        copy_rows(rows, b, order, order + dofs, r);
    csr_free(&converted);
    array_free(order);
    return ok;
}
