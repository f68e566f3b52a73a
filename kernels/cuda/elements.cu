// Element by element: a launch for each colour group, and a thread for each element.
#include "kernels/cuda/backend.cuh"

namespace {

enum class action { add_product, multiply, multiply_transposed };

// 144 bytes an element, and its dofs twice
__global__ void group_kernel(device_state *state, int first, int count, const int *dofs,
                             const double *blocks, action what, const double *x, double *y) {
    constexpr int n = ELEMENT_NODES;
    if (halted(state))
        return;
    for (size_t k = first_entry(); k < static_cast<size_t>(count); k += entry_stride()) {
        const int *dof = dofs + (first + k) * n;
        const double *block = blocks + (first + k) * n * n;
        double own[n];
        for (int i = 0; i < n; i++)
            own[i] = dof[i] == NO_DOF ? 0 : x[dof[i]];
        for (int i = 0; i < n; i++) {
            const double base = what == action::add_product ? own[i] : 0;
            double sum = 0;
            for (int j = 0; j < n; j++)
                sum += block[what == action::multiply_transposed ? j * n + i : i * n + j] *
                       (own[j] - base);
            if (dof[i] != NO_DOF)
                y[dof[i]] = what == action::add_product ? y[dof[i]] + sum : sum;
        }
    }
}

struct element_groups : linear_map {
    std::vector<int> start;
    const int *dofs;
    const double *blocks;

    element_groups(cuda_backend &be, const element_order &order, const element_block *host)
        : start(order.group_start, order.group_start + order.groups + 1),
          dofs(be.upload(reinterpret_cast<const int *>(order.dof),
                         static_cast<size_t>(order.count) * ELEMENT_NODES)),
          blocks(be.upload(reinterpret_cast<const double *>(host),
                           static_cast<size_t>(order.count) * ELEMENT_NODES * ELEMENT_NODES)) {
        if (order.sequential)
            be.fail("elements in natural order", "they run only on the CPU");
    }

    void sweep(cuda_backend &be, action what, const double *x, double *y) const {
        for (size_t k = 1; k < start.size(); k++) {
            const size_t group = what == action::multiply_transposed ? start.size() - 1 - k : k - 1;
            const int count = start[group + 1] - start[group];
            be.launch(group_kernel, count, start[group], count, dofs, blocks, what, x, y);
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
        sweep(be, action::add_product, x, y);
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
        sweep(be, action::multiply, y, y);
        multiply_entries(be, middle, y, y, nullptr, {});
        sweep(be, action::multiply_transposed, y, y);
        multiply_entries(be, scale, y, y, with, to);
    }
};

} // namespace

linear_map *elements_map(cuda_backend &be, map_source source) {
    if (source.kind == MAP_ELEMENTS)
        return be.make<element_product>(source.elements);
    return be.make<element_solve>(source.element_inverse);
}
