// Element by element: a launch for each colour group, and a thread for each element.
#include "kernels/cuda/backend.cuh"

namespace {

// 160 bytes a quadrilateral, and its dofs twice
__global__ void group_kernel(device_state *state, int first, int count, element_order order,
                             const double *blocks, element_action what, const double *x,
                             double *y) {
    if (halted(state))
        return;
    for (size_t k = first_entry(); k < static_cast<size_t>(count); k += entry_stride())
        act_with_element(&order, blocks, first + k, what, x, y);
}

struct element_groups : linear_map {
    std::vector<int> start;
    element_order order = {};
    const double *blocks;

    element_groups(cuda_backend &be, const element_order &host, const double *host_blocks)
        : start(host.group_start, host.group_start + host.groups + 1),
          blocks(be.upload(host_blocks, host.start[host.count].entry)) {
        order.start = be.upload(host.start, static_cast<size_t>(host.count) + 1);
        order.dof = be.upload(host.dof, host.start[host.count].dof);
        if (host.sequential)
            be.fail("elements in natural order", "they run only on the CPU");
    }

    void sweep(cuda_backend &be, element_action what, const double *x, double *y) const {
        for (size_t k = 1; k < start.size(); k++) {
            const size_t group = what == MULTIPLY_TRANSPOSED ? start.size() - 1 - k : k - 1;
            const int count = start[group + 1] - start[group];
            be.launch(group_kernel, count, start[group], count, order, blocks, what, x, y);
        }
    }
};

struct element_product : element_groups {
    const double *row_sum;

    element_product(cuda_backend &be, const element_matrix *a)
        : element_groups(be, a->order, a->entry), row_sum(be.upload(a->row_sum, be.length)) {}

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        multiply_entries(be, row_sum, x, y, nullptr, {});
        sweep(be, ADD_PRODUCT, x, y);
        deliver(be, y, y, with, to);
    }
};

struct element_solve : element_groups {
    const double *scale, *middle;

    element_solve(cuda_backend &be, const element_factors *m)
        : element_groups(be, *m->order, m->g), scale(be.upload(m->scale, be.length)),
          middle(be.upload(m->middle, be.length)) {}

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        multiply_entries(be, scale, x, y, nullptr, {});
        sweep(be, MULTIPLY, y, y);
        multiply_entries(be, middle, y, y, nullptr, {});
        sweep(be, MULTIPLY_TRANSPOSED, y, y);
        multiply_entries(be, scale, y, y, with, to);
    }
};

} // namespace

linear_map *elements_map(cuda_backend &be, map_source source) {
    if (source.kind == MAP_ELEMENTS)
        return be.make<element_product>(source.elements);
    return be.make<element_solve>(source.element_inverse);
}
