/* The element loop on all threads, with an element in each lane of the vector units.
 *
 * Each thread owns a range of rows, and integrates every run that touches them. The few runs on a
 * border are integrated twice, which spares all locks and colours. */
#include "kernels/cpu/tuned/unrolled.h"

static void integrate_any(const loop_task *task, const element_run *run) {
    integrate_run_as(task, run, shape_of_run(task, run));
}

static bool writes_strips(const strip_matrix *a, const element_run *run) {
    for (int n = 0; n < 4; n++)
        for (int strip = run->start[n] / STRIP; strip <= (run->start[n] + run->count) / STRIP;
             strip++)
            if (block_to_write(a, strip))
                return true;
    return false;
}

/* Where properties are uniform, nearly all of a grid's lines or strips repeat, and need no matrix.
 */
static bool only_repeats(const loop_task *task, const element_run *run, loop_shape s) {
    return s.for_matrix && s.on_grid &&
           (task->form->strips ? !writes_strips(task->pass->matrix->strips, run)
                               : layout_repeats(task->form->layout, run->line, run->line + 1));
}

static void assemble_share(loop_task task, thread_share own) {
    const weak_form *form = task.form;
    const index_range rows = share_of(form->dofs, own);
    task.first = (int)rows.first;
    task.last = (int)rows.last;
    clear_targets(form, task.pass, task.residual, own);
    if (own.parts > 1) {
#pragma omp barrier
    }
    for (const element_run *run = form->run; run < form->run + form->runs; run++) {
        const loop_shape s = shape_of_run(&task, run);
        if (run->high < task.first || run->low >= task.last || only_repeats(&task, run, s))
            continue;
        run_integrator *unrolled = TUNED(unrolled_integrator)(&task, &form->set[run->set], s);
        (unrolled ? unrolled : integrate_any)(&task, run);
    }
}

/* On a grid: 24 bytes a node for a residual; 88 for a matrix, and 72 more for its rest. */
void TUNED(assemble)(const weak_form *form, const assembly *pass, const double *u,
                     const double *datum, double *residual, int threads) {
    const loop_task task = {
        .form = form, .pass = pass, .u = u, .datum = datum, .residual = residual};
    ON_THREADS(threads_for(8 * form->dofs, threads), assemble_share(task, own));
    remove_constrained(form, pass, residual);
}
