// What `krytherm selftest` measures our kernels against: cuSPARSE and cuBLAS, used plainly.
#include "kernels/cuda/libraries.cuh"
#include "kernels/cuda/sparse.cuh"

namespace {

constexpr double zero = 0, one = 1;

struct vendor_product : linear_map {
    cusparseHandle_t handle;
    const matrix_descriptor *a;
    const vector_descriptor *from, *into;
    void *buffer;

    vendor_product(cuda_backend &be, const csr *host)
        : handle(sparse_handle(be)),
          a(be.make<matrix_descriptor>(upload_csr(be, *host), host->start[host->rows])),
          from(be.make<vector_descriptor>(be.zeros<double>(be.length))),
          into(be.make<vector_descriptor>(be.zeros<double>(be.length))) {
        size_t bytes = 0;
        (void)LIBRARY_CALL(be, cusparseSpMV_bufferSize, handle, CUSPARSE_OPERATION_NON_TRANSPOSE,
                           &one, a->descriptor, from->descriptor, &zero, into->descriptor,
                           CUDA_R_64F, CUSPARSE_SPMV_ALG_DEFAULT, &bytes);
        buffer = be.allocate_bytes(bytes, 1);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double * /*with*/,
               dot_targets /*to*/) override {
        (void)(LIBRARY_CALL(be, cusparseDnVecSetValues, from->descriptor,
                            const_cast<double *>(x)) &&
               LIBRARY_CALL(be, cusparseDnVecSetValues, into->descriptor, y) &&
               LIBRARY_CALL(be, cusparseSpMV, handle, CUSPARSE_OPERATION_NON_TRANSPOSE, &one,
                            a->descriptor, from->descriptor, &zero, into->descriptor, CUDA_R_64F,
                            CUSPARSE_SPMV_ALG_DEFAULT, buffer));
    }
};

void copy_vector(backend *be, vector x, vector y) {
    cuda(be).copy(y, x, be->length * sizeof(double), cudaMemcpyDeviceToDevice);
}

linear_map *sparse_map(backend *base, const csr *a) {
    cuda_backend &be = cuda(base);
    linear_map *map = nullptr;
    be.guarded([&] { map = be.make<vendor_product>(a); });
    return be.wait() ? map : nullptr;
}

long plain_cg(backend *base, linear_map *a, vector block, double tolerance, long most) {
    cuda_backend &be = cuda(base);
    cublasHandle_t blas = blas_handle(be, CUBLAS_POINTER_MODE_HOST);
    if (!be.ok())
        return -1;
    const int n = static_cast<int>(be.length);
    auto dot = [&](const double *u, const double *v) {
        double sum = NAN;
        (void)LIBRARY_CALL(be, cublasDdot, blas, n, u, 1, v, 1, &sum);
        return sum;
    };
    auto add = [&](double *to, double weight, const double *v) {
        (void)LIBRARY_CALL(be, cublasDaxpy, blas, n, &weight, v, 1, to, 1);
    };
    double *b = values(block), *x = b + be.stride, *r = x + be.stride, *d = r + be.stride,
           *q = d + be.stride;
    a->apply(be, x, q, nullptr, {});
    be.copy(r, b, be.length * sizeof(double), cudaMemcpyDeviceToDevice);
    add(r, -1, q);
    double target = tolerance * tolerance * dot(b, b), square = dot(r, r), beta = 0;
    long iterations = 0;
    for (; square > target && iterations < most; iterations++) {
        (void)LIBRARY_CALL(be, cublasDscal, blas, n, &beta, d, 1);
        add(d, 1, r);
        a->apply(be, d, q, nullptr, {});
        const double alpha = square / dot(d, q), before = square;
        add(x, alpha, d);
        add(r, -alpha, q);
        square = dot(r, r);
        beta = square / before;
    }
    return square <= target ? iterations : -1;
}

} // namespace

const cuda_baseline vendor_baseline = {copy_vector, sparse_map, plain_cg};
