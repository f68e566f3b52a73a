#include "kernels/weak_form.h"

void matrix_damp(const matrix_target *target, double share) {
    const stencil *a = target->grid;
    for (int i = 0; a && i < a->layout->lines; i++)
        for (int j = a->layout->line[i].nodes.first; j < a->layout->line[i].nodes.last; j++) {
            const stencil_row row = stencil_row_at(a, i, j);
            a->row_sum[layout_coefficient(a->layout, i, j)] += share * stencil_diagonal(&row);
        }
    for (int n = 0; target->strips && n < target->strips->table->blocks; n++)
        for (size_t lane = 0; lane < STRIP; lane++) {
            const double added = share * block_diagonal(&target->strips->block[n], lane);
            target->strips->block[n].entry[STENCIL_CENTRE][lane] += added;
            if (target->whole_strips)
                target->whole_strips->block[n].entry[STENCIL_CENTRE][lane] += added;
        }
    const csr *const both[] = {target->rows, target->whole_rows};
    for (int i = 0; both[0] && i < both[0]->rows; i++) {
        const int k = csr_find(both[0], i, i);
        const double added = k < 0 ? 0 : share * both[0]->value[k];
        for (int which = 0; k >= 0 && which < 2 && both[which]; which++) {
            both[which]->value[k] += added;
            both[which]->row_sum[i] += added;
        }
    }
}
