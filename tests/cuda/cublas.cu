// A stand-in for cuBLAS, which keeps its rules on streams, pointer modes and recording.
#include "tests/cuda/shim.cuh"

#include <cublas_v2.h>

struct cublasContext {
    cudaStream_t stream;
    cublasPointerMode_t mode;
    bool has_workspace;
};

namespace {

template <class Work> cublasStatus_t attempt(Work work) {
    if (shim::fails())
        return CUBLAS_STATUS_EXECUTION_FAILED;
    work();
    return CUBLAS_STATUS_SUCCESS;
}

// A scalar on the host is read at the call, and one on the device when the work runs.
std::function<double()> scalar_of(cublasHandle_t handle, const double *pointer) {
    shim::require(!shim::capturing() || handle->has_workspace,
                  "cuBLAS needs a workspace to be recorded");
    if (handle->mode == CUBLAS_POINTER_MODE_DEVICE) {
        shim::require_device(pointer, sizeof *pointer);
        return [pointer] { return *pointer; };
    }
    shim::require_host(pointer);
    return [value = *pointer] { return value; };
}

void require_matrix(const double *a, int rows, int columns, int leading) {
    shim::require(rows >= 1 && columns >= 1 && leading >= rows,
                  "a matrix's columns must not overlap");
    shim::require_device(a, (static_cast<size_t>(columns - 1) * leading + rows) * sizeof *a);
}

void require_vector(const double *x, int length, int step) {
    shim::require(step == 1, "only contiguous vectors are emulated");
    require_matrix(x, length, 1, length);
}

} // namespace

const char *cublasGetStatusString(cublasStatus_t /*status*/) {
    return "execution failed";
}

cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    shim::require_no_capture();
    if (shim::libraries_fail())
        return CUBLAS_STATUS_EXECUTION_FAILED;
    return attempt([&] { *handle = shim::create<cublasContext>(); });
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    shim::destroy(handle);
    return attempt([] {});
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    return attempt([&] { *handle = {stream, handle->mode, false}; }); // which drops the workspace
}

cublasStatus_t cublasSetPointerMode(cublasHandle_t handle, cublasPointerMode_t mode) {
    return attempt([&] { handle->mode = mode; });
}

cublasStatus_t cublasSetWorkspace(cublasHandle_t handle, void *workspace, size_t bytes) {
    shim::require_device(workspace, bytes);
    return attempt([&] { handle->has_workspace = true; });
}

cublasStatus_t cublasDgemm(cublasHandle_t handle, cublasOperation_t transa,
                           cublasOperation_t transb, int m, int n, int k, const double *alpha,
                           const double *a, int lda, const double *b, int ldb, const double *beta,
                           double *c, int ldc) {
    const bool turned = transa == CUBLAS_OP_T;
    shim::require(transb == CUBLAS_OP_N, "a transposed B is not emulated");
    require_matrix(a, turned ? k : m, turned ? m : k, lda);
    require_matrix(b, k, n, ldb);
    require_matrix(c, m, n, ldc);
    return attempt([&] {
        shim::enqueue(handle->stream,
                      [=, scale = scalar_of(handle, alpha), keep = scalar_of(handle, beta)] {
                          for (long j = 0; j < n; j++)
                              for (long i = 0; i < m; i++) {
                                  double sum = 0, &entry = c[j * ldc + i];
                                  for (long p = 0; p < k; p++)
                                      sum += a[turned ? i * lda + p : p * lda + i] * b[j * ldb + p];
                                  entry = scale() * sum + (keep() == 0 ? 0 : keep() * entry);
                              }
                      });
    });
}

cublasStatus_t cublasDgemv(cublasHandle_t handle, cublasOperation_t trans, int m, int n,
                           const double *alpha, const double *a, int lda, const double *x, int incx,
                           const double *beta, double *y, int incy) {
    const int outputs = trans == CUBLAS_OP_N ? m : n, inputs = m + n - outputs;
    require_vector(x, inputs, incx);
    require_vector(y, outputs, incy);
    return cublasDgemm(handle, trans, CUBLAS_OP_N, outputs, 1, inputs, alpha, a, lda, x, inputs,
                       beta, y, outputs);
}

cublasStatus_t cublasDdot(cublasHandle_t handle, int n, const double *x, int incx, const double *y,
                          int incy, double *result) {
    require_vector(x, n, incx);
    require_vector(y, n, incy);
    (void)scalar_of(handle, result);
    return attempt([&] {
        shim::enqueue(handle->stream, [=] {
            *result = 0;
            for (int p = 0; p < n; p++)
                *result += x[p] * y[p];
        });
        if (handle->mode == CUBLAS_POINTER_MODE_HOST)
            shim::drain(handle->stream);
    });
}

cublasStatus_t cublasDaxpy(cublasHandle_t handle, int n, const double *alpha, const double *x,
                           int incx, double *y, int incy) {
    require_vector(x, n, incx);
    require_vector(y, n, incy);
    return attempt([&] {
        shim::enqueue(handle->stream, [=, scale = scalar_of(handle, alpha)] {
            for (int p = 0; p < n; p++)
                y[p] += scale() * x[p];
        });
    });
}

cublasStatus_t cublasDscal(cublasHandle_t handle, int n, const double *alpha, double *x, int incx) {
    require_vector(x, n, incx);
    return attempt([&] {
        shim::enqueue(handle->stream, [=, scale = scalar_of(handle, alpha)] {
            for (int p = 0; p < n; p++)
                x[p] *= scale();
        });
    });
}
