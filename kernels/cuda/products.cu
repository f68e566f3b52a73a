// Products with a matrix, each fused with its dot products.
#include "kernels/cuda/grid.cuh"
#include "kernels/cuda/sparse.cuh"

namespace {

struct device_stencil {
    const double *row_sum, *north, *east, *north_east, *south_east;
    const float *rest[9]; // of a nonsymmetric stencil, or NULL
};

// 17 bytes a node for x, y and the table, 40 on a line that does not repeat, and 36 for a rest.
__global__ void stencil_kernel(device_state *state, device_grid grid, device_stencil a,
                               const double *__restrict__ x, double *__restrict__ y,
                               const double *with, dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for_each_node(grid, [&](size_t p, node n) {
        double sum = row_of_product(a, n, [=](address q) { return x[q.dof]; });
        for (int k = 0; k < 9; k++)
            sum += a.rest[0] ? a.rest[k][p] * x[n.at(k / 3 - 1, k % 3 - 1).dof] : 0;
        add_dots(&sums, with, p, y[p] = sum);
    });
    finish_dots(state, sums, to);
}

// 12 bytes an entry of the matrix and 20 a row
__global__ void csr_kernel(device_state *state, device_csr a, const double *x, double *y,
                           const double *with, dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for_each_row(a, x, [&](size_t row, double sum) { add_dots(&sums, with, row, y[row] = sum); });
    finish_dots(state, sums, to);
}

// 24 bytes an entry
__global__ void diagonal_kernel(device_state *state, size_t n, const double *diagonal,
                                const double *x, double *y, const double *with, dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < n; p += entry_stride())
        add_dots(&sums, with, p, y[p] = diagonal[p] * x[p]);
    finish_dots(state, sums, to);
}

// 20 bytes a row. The patterns and the neighbours come from the cache.
__global__ void patterns_kernel(device_state *state, pattern_matrix a, const double *__restrict__ x,
                                double *__restrict__ y, const double *with, dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for (size_t i = first_entry(); i < static_cast<size_t>(a.rows); i += entry_stride()) {
        const int p = a.pattern[i];
        double sum = 0;
        for (int run = p == NO_PATTERN ? 0 : a.start[p]; p != NO_PATTERN && run < a.start[p + 1];
             run++)
            for (int k = 0; k < RUN_LENGTH; k++)
                sum += a.weight[run][k] * (x[i] - (x + i)[a.offset[run] + k]);
        add_dots(&sums, with, i, y[i] = sum);
    }
    finish_dots(state, sums, to);
}

struct pattern_product : linear_map {
    pattern_matrix a;

    pattern_product(cuda_backend &be, const pattern_matrix *host) : a(*host) {
        const auto runs = static_cast<size_t>(host->start[host->patterns]);
        a.pattern = be.upload(host->pattern, be.length);
        a.start = be.upload(host->start, static_cast<size_t>(host->patterns) + 1);
        a.offset = be.upload(host->offset, runs);
        a.weight = be.upload(host->weight, runs);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        be.launch(patterns_kernel, 2 * be.length, a, x, y, with, to);
    }
};

const stencil &symmetric_part(map_source source) {
    return source.kind == MAP_STENCIL ? *source.on_grid : *source.whole_grid->symmetric;
}

struct stencil_product : linear_map {
    device_grid grid;
    device_stencil a = {};
    double *own[5] = {};
    float *own_rest[9] = {};

    stencil_product(cuda_backend &be, map_source source)
        : grid(upload_grid(be, *symmetric_part(source).layout)) {
        stencil_product::refresh(be, source);
    }

    void refresh(cuda_backend &be, map_source source) override {
        const stencil &host = symmetric_part(source);
        const size_t stored = host.layout->coefficients;
        a.row_sum = be.latest(host.row_sum, stored, own[0]);
        a.north = be.latest(host.north, stored, own[1]);
        a.east = be.latest(host.east, stored, own[2]);
        a.north_east = be.latest(host.north_east, stored, own[3]);
        a.south_east = be.latest(host.south_east, stored, own[4]);
        for (int k = 0; source.kind != MAP_STENCIL && k < 9; k++)
            a.rest[k] = be.latest(source.whole_grid->rest[k / 3][k % 3], grid.dofs, own_rest[k]);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        be.launch(stencil_kernel, be.length, grid, a, x, y, with, to);
    }
};

struct csr_product : linear_map {
    device_csr a;
    double *own_value = nullptr, *own_row_sum = nullptr;

    csr_product(cuda_backend &be, map_source source) : a(upload_pattern(be, *source.sparse)) {
        csr_product::refresh(be, source);
    }

    void refresh(cuda_backend &be, map_source source) override {
        const csr &host = *source.sparse;
        a.value = be.latest(host.value, static_cast<size_t>(host.start[host.rows]), own_value);
        a.row_sum = be.latest(host.row_sum, be.length, own_row_sum);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        be.launch(csr_kernel, lanes_in_all(a), a, x, y, with, to);
    }
};

struct diagonal_product : linear_map {
    const double *diagonal;

    diagonal_product(cuda_backend &be, const double *host) : diagonal(be.upload(host, be.length)) {}

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        multiply_entries(be, diagonal, x, y, with, to);
    }
};

} // namespace

linear_map *stencil_map(cuda_backend &be, map_source source) {
    return be.make<stencil_product>(source);
}

linear_map *csr_map(cuda_backend &be, map_source source) {
    return be.make<csr_product>(source);
}

linear_map *diagonal_map(cuda_backend &be, map_source source) {
    return be.make<diagonal_product>(source.diagonal);
}

linear_map *patterns_map(cuda_backend &be, map_source source) {
    return be.make<pattern_product>(source.patterns);
}

void multiply_entries(cuda_backend &be, const double *diagonal, const double *x, double *y,
                      const double *with, dot_targets to) {
    be.launch(diagonal_kernel, be.length, be.length, diagonal, x, y, with, to);
}
