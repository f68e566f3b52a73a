/* What comes before and after the element loop on the CPU, and the serial reference for it. */
#include "kernels/cpu/kernels.h"
#include "kernels/element_loop/constraints.h"
#include "kernels/element_loop/loop.h"

static void clear(void *array, size_t size, size_t length, thread_share own) {
    const index_range range = share_of(length, own);
    memset((char *)array + range.first * size, 0, (range.last - range.first) * size);
}

void clear_targets(const weak_form *form, const assembly *pass, double *residual,
                   thread_share own) {
    const matrix_target none = {0}, *to = pass->matrix ? pass->matrix : &none;
    const csr *const sparse[] = {to->rows, to->whole_rows};
    const strip_matrix *const strips[] = {to->strips, to->whole_strips};
    if (residual)
        clear(residual, sizeof(double), form->dofs, own);
    if (pass->totals)
        clear(pass->totals, sizeof(run_totals), form->runs, own);
    for (int k = 4; to->grid && k < 9; k++) /* the node itself, and its later neighbours */
        clear(k == 4 ? to->grid->row_sum : stencil_couplings(to->grid, k / 3 - 1, k % 3 - 1),
              sizeof(double), form->layout->coefficients, own);
    for (int k = 0; to->whole_grid && k < 9; k++)
        clear(to->whole_grid->rest[k / 3][k % 3], sizeof(float), form->dofs, own);
    for (int k = 0; k < 2 && strips[k]; k++)
        clear(strips[k]->block, sizeof(strip_block), (size_t)strips[k]->table->blocks, own);
    for (int k = 0; k < 2 && sparse[k]; k++) {
        clear(sparse[k]->row_sum, sizeof(double), form->dofs, own);
        clear(sparse[k]->value, sizeof(double), (size_t)sparse[k]->start[form->dofs], own);
    }
}

void remove_constrained(const weak_form *form, const assembly *pass, double *residual) {
    for (size_t c = 0; residual && c < form->constraints; c++)
        residual[form->constrained[c]] = 0;
    for (int clearing = 0; pass->matrix && pass->matrix->grid && clearing < 2; clearing++)
        for (size_t c = 0; c < form->constraints; c++)
            for (int k = 0; k < STENCIL_SIDES; k++)
                cut_coupling(form, pass->matrix, c, k, clearing);
}

static void integrate_run(const loop_task *task, const element_run *run) {
    integrate_run_as(task, run, shape_of_run(task, run));
}

void reference_assemble(const weak_form *form, const assembly *pass, const double *u,
                        const double *datum, double *residual, int threads) {
    (void)threads;
    const loop_task task = {.form = form,
                            .pass = pass,
                            .u = u,
                            .datum = datum,
                            .residual = residual,
                            .last = (int)form->dofs};
    clear_targets(form, pass, residual, (thread_share){0, 1});
    for (size_t k = 0; k < form->runs; k++)
        integrate_run(&task, &form->run[k]);
    remove_constrained(form, pass, residual);
}

void cpu_element_matrices(const weak_form *form, const element_run *run, const assembly *pass,
                          const double *u, double *matrices) {
    const int nodes = form->set[run->set].basis->nodes;
    memset(matrices, 0, (size_t)(run->count * nodes * nodes) * sizeof *matrices);
    integrate_run(
        &(loop_task){.form = form, .pass = pass, .u = u, .datum = u, .element_matrices = matrices},
        run);
}

size_t most_run_entries(const weak_form *form) {
    int most = 0;
    for (const element_run *run = form->run; run < form->run + form->runs; run++) {
        const int nodes = form->set[run->set].basis->nodes;
        most = run->count * nodes * nodes > most ? run->count * nodes * nodes : most;
    }
    return (size_t)most;
}
