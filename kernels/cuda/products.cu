// Products with a matrix, each fused with its dot products.
#include "kernels/cuda/grid.cuh"
#include "kernels/cuda/sparse.cuh"

namespace {

struct device_stencil {
    const double *row_sum, *north, *east, *north_east, *south_east;
};

// 17 bytes a node for x, y and the table, and 40 on a line that does not repeat.
__global__ void stencil_kernel(device_state *state, device_grid grid, device_stencil a,
                               const double *__restrict__ x, double *__restrict__ y,
                               const double *with, dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for_each_node(grid, [&](size_t p, node n) {
        add_dots(&sums, with, p, y[p] = row_of_product(a, n, [=](address q) { return x[q.dof]; }));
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

struct stencil_product : linear_map {
    device_grid grid;
    device_stencil a;

    stencil_product(cuda_backend &be, const stencil *host)
        : grid(upload_grid(be, *host->layout)),
          a{be.upload(host->row_sum, host->layout->coefficients),
            be.upload(host->north, host->layout->coefficients),
            be.upload(host->east, host->layout->coefficients),
            be.upload(host->north_east, host->layout->coefficients),
            be.upload(host->south_east, host->layout->coefficients)} {}

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        be.launch(stencil_kernel, be.length, grid, a, x, y, with, to);
    }
};

struct csr_product : linear_map {
    device_csr a;

    csr_product(cuda_backend &be, const csr *host) : a(upload_csr(be, *host)) {}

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
    return be.make<stencil_product>(source.on_grid);
}

linear_map *csr_map(cuda_backend &be, map_source source) {
    return be.make<csr_product>(source.sparse);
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
