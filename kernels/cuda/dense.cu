// Work on a block of vectors at once, by cuBLAS. A block is a column-major matrix.
#include "kernels/cuda/libraries.cuh"

namespace {

constexpr int GRAM_SIDE = MAX_DEGREE + 1;
constexpr size_t WORKSPACE_BYTES = 4 << 20;

// 24 bytes an entry
__global__ void add_kernel(device_state *state, size_t n, double *y, double sign, const double *sum,
                           scalar gamma, int count) {
    double weight = 0;
    for (int k = 0; k < count; k++)
        if (halted(state) || !evaluate(state, coefficient{1, {gamma + k, 0}, {0, 0}}, &weight))
            return;
    for (size_t p = first_entry(); p < n; p += entry_stride())
        y[p] += sign * sum[p];
}

__global__ void normal_equations_kernel(device_state *state, double *gram, int count,
                                        scalar gamma) {
    if (!halted(state))
        solve_normal_equations(gram, count, &state->scalars[gamma]);
}

} // namespace

// With its scalars on the device and a workspace of its own, it neither waits nor allocates, and
// so can be recorded in a graph.
struct dense_library : blas_handle {
    const double *zero, *one;
    double *gram, *sum;

    explicit dense_library(cuda_backend &be)
        : blas_handle(be, CUBLAS_POINTER_MODE_DEVICE), zero(be.zeros<double>(1)),
          one(&be.state->scalars[NO_SCALAR]), gram(be.zeros<double>(GRAM_SIDE * GRAM_SIDE)),
          sum(be.zeros<double>(be.length)) {
        void *workspace = be.allocate_bytes(WORKSPACE_BYTES, 1);
        (void)LIBRARY_CALL(be, cublasSetWorkspace, handle, workspace, WORKSPACE_BYTES);
    }
};

static bool open_dense(cuda_backend &be) {
    if (!be.dense)
        be.guarded([&] { be.dense = be.make<dense_library>(); });
    return be.dense && be.ok();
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

// 8 count + 32 bytes an entry. cuBLAS cannot see a halt, so it never writes to y itself.
void cuda_add_block(backend *base, vector y, double sign, vector first, int count, scalar gamma) {
    cuda_backend &be = cuda(base);
    if (!open_dense(be))
        return;
    const dense_library &d = *be.dense;
    (void)LIBRARY_CALL(be, cublasDgemv, d.handle, CUBLAS_OP_N, static_cast<int>(be.length), count,
                       d.one, values(first), static_cast<int>(be.stride), &be.state->scalars[gamma],
                       1, d.zero, d.sum, 1);
    be.launch(add_kernel, be.length, be.length, values(y), sign, d.sum, gamma, count);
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

// 8 count + 32 bytes an entry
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
    be.launch(add_kernel, be.length, be.length, values(y), 1.0, d.sum, NO_SCALAR, 1);
    be.wait();
}
