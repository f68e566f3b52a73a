// Work on a block of vectors at once, mostly by cuBLAS. A block is a column-major matrix.
#include "kernels/cuda/libraries.cuh"

namespace {

constexpr int GRAM_SIDE = MAX_DEGREE + 1;
constexpr size_t WORKSPACE_BYTES = 4 << 20;

// 24 bytes an entry
__global__ void add_kernel(device_state *state, size_t n, double *y, const double *sum) {
    for (size_t p = first_entry(); p < n && !halted(state); p += entry_stride())
        y[p] += sum[p];
}

struct polynomial_arrays {
    double *x, *r, *u;
    const double *r_hat, *with;
    size_t stride;
};

// 16 count + 56 bytes an entry with no preconditioner
__global__ void polynomial_kernel(device_state *state, size_t n, polynomial_arrays v, int count,
                                  scalar gamma, dot_targets to) {
    double weight = 0;
    for (int j = 0; j < count; j++)
        if (halted(state) || !evaluate(state, coefficient{1, {gamma + j, 0}, {0, 0}}, &weight))
            return;
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < n; p += entry_stride()) {
        double x = v.x[p], r = v.r[p], u = v.u[p];
        for (int j = 0; j < count; j++) {
            const size_t at = p + static_cast<size_t>(j) * v.stride;
            weight = state->scalars[gamma + j];
            x += weight * v.r_hat[at];
            r -= weight * v.r[at + v.stride];
            u -= weight * v.u[at + v.stride];
        }
        v.x[p] = x;
        v.u[p] = u;
        add_dots(&sums, v.with, p, v.r[p] = r);
    }
    finish_dots(state, sums, to);
}

__global__ void normal_equations_kernel(device_state *state, double *gram, int count,
                                        scalar gamma) {
    if (!halted(state))
        solve_normal_equations(gram, count, &state->scalars[gamma]);
}

} // namespace

// With its scalars on the device and a workspace of its own, it neither waits nor allocates, and
// so can be recorded in a graph.
struct dense_library : possession {
    const double *zero, *one;
    double *gram, *sum;
    void *workspace;
    cublasHandle_t handle = nullptr;

    explicit dense_library(cuda_backend &be)
        : zero(be.zeros<double>(1)), one(&be.state->scalars[NO_SCALAR]),
          gram(be.zeros<double>(GRAM_SIDE * GRAM_SIDE)), sum(be.zeros<double>(be.length)),
          workspace(be.allocate_bytes(WORKSPACE_BYTES, 1)) {}
};

static bool open_dense(cuda_backend &be) {
    if (!be.dense)
        be.guarded([&] { be.dense = be.make<dense_library>(); });
    if (!be.dense)
        return false;
    be.dense->handle = blas_handle(be, CUBLAS_POINTER_MODE_DEVICE);
    return LIBRARY_CALL(be, cublasSetWorkspace, be.dense->handle, be.dense->workspace,
                        WORKSPACE_BYTES);
}

// 8 (count + 1) bytes an entry
void cuda_least_squares(backend *base, vector first, int count, scalar gamma) {
    cuda_backend &be = cuda(base);
    if (!open_dense(be))
        return;
    const dense_library &d = *be.dense;
    const int side = count + 1, length = static_cast<int>(be.length),
              stride = static_cast<int>(be.stride);
    (void)LIBRARY_CALL(be, cublasDgemm, d.handle, CUBLAS_OP_T, CUBLAS_OP_N, side, side, length,
                       d.one, values(first), stride, values(first), stride, d.zero, d.gram, side);
    be.launch_blocks(normal_equations_kernel, 1, 1, d.gram, count, gamma);
}

void cuda_polynomial_step(backend *be, const polynomial_blocks *v, int count, scalar gamma,
                          fused_dots dots) {
    const polynomial_arrays arrays = {values(v->x),     values(v->r),      values(v->u),
                                      values(v->r_hat), values(dots.with), be->stride};
    cuda(be).launch(polynomial_kernel, be->length, be->length, arrays, count, gamma,
                    targets_of(dots));
}

// 8 (count + 1) bytes an entry
void cuda_project(backend *base, vector first, int count, vector w, double *host) {
    cuda_backend &be = cuda(base);
    const size_t bytes = static_cast<size_t>(count) * sizeof(double);
    auto *products = static_cast<double *>(be.stage(bytes));
    if (!open_dense(be))
        return;
    const dense_library &d = *be.dense;
    (void)LIBRARY_CALL(be, cublasDgemv, d.handle, CUBLAS_OP_T, static_cast<int>(be.length), count,
                       d.one, values(first), static_cast<int>(be.stride), values(w), 1, d.zero,
                       products, 1);
    be.copy(host, products, bytes, cudaMemcpyDeviceToHost);
    be.wait();
}

// 8 count + 32 bytes an entry. cuBLAS cannot see a halt, so it never writes to y itself.
void cuda_accumulate(backend *base, vector y, vector first, int count, const double *host) {
    cuda_backend &be = cuda(base);
    const size_t bytes = static_cast<size_t>(count) * sizeof(double);
    auto *weights = static_cast<double *>(be.stage(bytes));
    if (!open_dense(be))
        return;
    const dense_library &d = *be.dense;
    be.copy(weights, host, bytes, cudaMemcpyHostToDevice);
    (void)LIBRARY_CALL(be, cublasDgemv, d.handle, CUBLAS_OP_N, static_cast<int>(be.length), count,
                       d.one, values(first), static_cast<int>(be.stride), weights, 1, d.zero, d.sum,
                       1);
    be.launch(add_kernel, be.length, be.length, values(y), d.sum);
    be.wait();
}
