#include "kernels/strip_matrix.h"

#include "kernels/memory.h"

#include <limits.h>

void block_table_free(block_table *table) {
    array_free(table->block_of);
    array_free(table->first);
    *table = (block_table){0};
}

/* Returns the row's length. With `rows` NULL, only counts. */
static int expand_row(const strip_matrix *a, size_t p, csr *rows) {
    const strip_block *block = block_of_dof(a, p);
    int count = 0;
    for (int k = 0; k < STENCIL_POINTS; k++) {
        const double entry =
            k == STENCIL_CENTRE ? block_diagonal(block, p % STRIP) : block->entry[k][p % STRIP];
        if (entry != 0 && rows) {
            rows->column[rows->start[p] + count] =
                neighbour_dof(&a->layout->neighbours[p / STRIP], k) + (int)(p % STRIP);
            rows->value[rows->start[p] + count] = entry;
        }
        count += entry != 0;
    }
    return count;
}

bool csr_from_strips(csr *rows, const strip_matrix *a) {
    const size_t dofs = strip_dofs(a->layout);
    long entries = 0;
    for (size_t p = 0; p < dofs; p++)
        entries += expand_row(a, p, NULL);
    *rows = (csr){0};
    if (entries > INT_MAX || !csr_init(rows, (int)dofs, (int)entries))
        return false;
    if (!(rows->row_sum = array_unset(dofs, sizeof(double)))) {
        csr_free(rows);
        return false;
    }
    for (size_t p = 0; p < dofs; p++) {
        rows->start[p + 1] = rows->start[p] + expand_row(a, p, rows);
        rows->row_sum[p] = block_of_dof(a, p)->entry[STENCIL_CENTRE][p % STRIP];
    }
    return true;
}
