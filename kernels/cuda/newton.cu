// What Newton's method does to a long step.
#include "kernels/cuda/form.cuh"
#include "kernels/element_loop/bend.h"

namespace {

__global__ void __launch_bounds__(ELEMENT_THREADS, 1)
    bend_kernel(device_state * /*state*/, const weak_form *form, colour c, const double *from,
                bool *done, double *to) {
    with_element(*form, c, [&](const element_run &run) {
        curve own = {integral_in(form, &form->set[run.set]), {&run, 0, 0, 0, 0, true}, 0};
        if (own.integral)
            bend_element(form, &own, from, done, to);
    });
}

// 24 bytes a node. It counts the nodes that it changes.
__global__ void clip_kernel(device_state *state, size_t n, step_limits limits, const double *from,
                            double *to, dot_targets count) {
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < n; p += entry_stride()) {
        const double wanted = to[p];
        to[p] = clipped(limits, from[p], wanted);
        sums.first += to[p] != wanted ? 1 : 0;
    }
    finish_dots(state, sums, count);
}

bool bend(cuda_backend &be, const weak_form &host, const double *from, double *to) {
    device_form *form = form_on_device(be, &host, true);
    if (!form)
        return false;
    const double no_weights[GROUPS] = {};
    const pass_tables tables = form->refresh(be, host, no_weights);
    form->done = form->done ? form->done : be.zeros<bool>(host.dofs);
    be.rewrite(form->tables, &tables, 1);
    be.clear(form->done, host.dofs);
    for (const colour &c : form->colours)
        launch_threads(be, bend_kernel, c.threads, &form->tables->form, c, from, form->done, to);
    return true;
}

} // namespace

bool cuda_bend_step(backend *base, const weak_form *form, vector from, vector to) {
    cuda_backend &be = cuda(base);
    bool has_run = false;
    be.guarded([&] { has_run = bend(be, *form, values(from), values(to)); });
    return has_run || !be.ok();
}

bool cuda_clip_step(backend *base, step_limits limits, vector from, vector to) {
    cuda_backend &be = cuda(base);
    double changed = 0;
    be.launch(clip_kernel, be.length, be.length, limits, values(from), values(to),
              dot_targets{PROBE, NO_SCALAR});
    be.ops->read(base, PROBE, 1, &changed);
    return changed > 0;
}
