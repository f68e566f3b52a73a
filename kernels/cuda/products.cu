// Products with a matrix, each fused with its dot products.
#include "kernels/cuda/grid.cuh"
#include "kernels/cuda/sparse.cuh"

namespace {

struct device_stencil {
    const double *leak, *north, *east, *north_east, *south_east;
};

// 58 bytes a node: five coefficients, x, y and the table. The neighbours come from the cache.
__global__ void stencil_kernel(device_state *state, device_grid grid, device_stencil a,
                               const double *__restrict__ x, double *__restrict__ y,
                               const double *with, dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < grid.slots; p += entry_stride()) {
        const chunk at = grid.chunks[p / LINE_ALIGNMENT];
        if (at.west != 0 || at.east != 0)
            add_dots(&sums, with, p, y[p] = stencil_row(a, at, p, [=](size_t q) { return x[q]; }));
    }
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

struct stencil_product : linear_map {
    device_grid grid;
    device_stencil a;

    stencil_product(cuda_backend &be, const stencil *host)
        : grid(upload_grid(be, *host->layout)), a{be.upload(host->leak, be.length),
                                                  be.upload(host->north, be.length),
                                                  be.upload(host->east, be.length),
                                                  be.upload(host->north_east, be.length),
                                                  be.upload(host->south_east, be.length)} {}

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
        be.launch(diagonal_kernel, be.length, be.length, diagonal, x, y, with, to);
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
