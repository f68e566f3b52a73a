#include "kernels/stencil.h"

#include "kernels/memory.h"

#include <limits.h>

bool stencil_init(stencil *a, const grid_layout *layout) {
    size_t stride = array_stride(layout->coefficients);
    double *block = array_new(stride, 5 * sizeof(double));
    *a = (stencil){.layout = layout};
    if (!block)
        return false;
    a->row_sum = block;
    a->north = block + stride;
    a->east = block + 2 * stride;
    a->north_east = block + 3 * stride;
    a->south_east = block + 4 * stride;
    return true;
}

void stencil_free(stencil *a) {
    array_free(a->row_sum);
    *a = (stencil){0};
}

bool nonsymmetric_stencil_init(nonsymmetric_stencil *a, const stencil *symmetric) {
    const size_t stride = array_stride(symmetric->layout->dofs);
    float *block = array_new(stride, 9 * sizeof(float));
    *a = (nonsymmetric_stencil){.symmetric = symmetric};
    for (size_t k = 0; block && k < 9; k++)
        a->rest[k / 3][k % 3] = block + k * stride;
    return block != NULL;
}

void nonsymmetric_stencil_free(nonsymmetric_stencil *a) {
    array_free(a->rest[0][0]);
    *a = (nonsymmetric_stencil){0};
}

bool csr_from_stencil(csr *rows, const stencil *a) {
    return csr_from_nonsymmetric_stencil(rows, &(nonsymmetric_stencil){.symmetric = a});
}

bool csr_from_nonsymmetric_stencil(csr *rows, const nonsymmetric_stencil *whole) {
    const stencil *a = whole->symmetric;
    const grid_layout *grid = a->layout;
    *rows = (csr){0};
    if (grid->dofs > INT_MAX / 9 || !csr_init(rows, (int)grid->dofs, 9 * (int)grid->dofs))
        return false;
    int count = 0;
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            stencil_row row = stencil_row_at(a, i, j);
            row.c[1][1] = -stencil_diagonal(&row);
            for (int k = 0; whole->rest[0][0] && k < 9; k++)
                row.c[k / 3][k % 3] -= whole->rest[k / 3][k % 3][layout_dof(grid, i, j)];
            for (int k = 0; k < 9; k++)
                if (row.c[k / 3][k % 3] != 0) {
                    rows->column[count] = (int)layout_dof(grid, i + k / 3 - 1, j + k % 3 - 1);
                    rows->value[count++] = -row.c[k / 3][k % 3];
                    rows->start[layout_dof(grid, i, j) + 1]++;
                }
        }
    for (int p = 0; p < rows->rows; p++)
        rows->start[p + 1] += rows->start[p];
    return true;
}
