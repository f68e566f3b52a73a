// The element loop as kernels. A file defines BATCH_NODES and BATCH_POINTS, and then includes this.
// A thread keeps its element's arrays in local memory: 1 KB for a small one, and 6 KB for a large.
#pragma once

#include "kernels/cuda/form.cuh"
#include "kernels/element_loop/loop.h"

namespace {

__attribute__((noinline)) __device__ void integrate_any(const loop_task &task,
                                                        const element_run &run) {
    const element_set *set = &task.form->set[run.set];
    loop_shape s = shape_of_run(&task, &run);
    s.rectangles = s.on_grid && s.dimension == 2 && set->basis->is_gauss_rectangle &&
                   needs_of(&task, set).is_plain;
    integrate_run_as(&task, &run, s);
}

__device__ __forceinline__ loop_task task_of(const pass_tables *tables, pass_vectors v) {
    return {&tables->form,
            &tables->pass,
            v.u,
            v.datum,
            v.residual,
            0,
            static_cast<int>(tables->form.dofs),
            nullptr};
}

__global__ void __launch_bounds__(ELEMENT_THREADS, 1)
    colour_kernel(device_state * /*state*/, const pass_tables *tables, pass_vectors v, colour c) {
    with_element(tables->form, c,
                 [&](const element_run &run) { integrate_any(task_of(tables, v), run); });
}

__global__ void __launch_bounds__(ELEMENT_THREADS, 1)
    totals_kernel(device_state * /*state*/, const pass_tables *tables, pass_vectors v) {
    if (first_entry() < tables->form.runs)
        integrate_any(task_of(tables, v), tables->form.run[first_entry()]);
}

void launch_elements(cuda_backend &be, const pass_tables *tables, pass_vectors v, const colour *c,
                     size_t runs) {
    if (c)
        launch_threads(be, colour_kernel, c->threads, tables, v, *c);
    else
        launch_threads(be, totals_kernel, runs, tables, v);
}

} // namespace
