/* Taking the constrained nodes out of a stencil, once it has been assembled. */
#pragma once

#include "kernels/weak_form.h"

enum { STENCIL_SIDES = 9 };

/* In difference form, a coupling to a node whose value is zero is a part of the row's sum. Lines
 * that repeat share their coefficients, so all of these are read before any is cleared. This takes
 * the coupling of a constraint to point k of its stencil. */
PORTABLE void cut_coupling(const weak_form *form, const matrix_target *to, size_t constraint, int k,
                           bool clearing) {
    const grid_layout *grid = form->layout;
    const int dof = form->constrained[constraint], line = layout_line_of(grid, (size_t)dof),
              row = (int)(dof - grid->line[line].origin), di = k / 3 - 1, dj = k % 3 - 1;
    double *row_sum = &to->grid->row_sum[layout_coefficient(grid, line + di, row + dj)];
    double *coupling = k == 4 ? row_sum : stencil_coupling(to->grid, line, row, di, dj);
    if (!clearing && k != 4 && !grid->line[line + di].repeats)
        *row_sum += *coupling;
    if (clearing)
        *coupling = 0;
    if (clearing && to->whole_grid)
        to->whole_grid->rest[1 + di][1 + dj][dof] =
            to->whole_grid->rest[1 - di][1 - dj][layout_dof(grid, line + di, row + dj)] = 0;
}
