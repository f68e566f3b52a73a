// The handles of cuBLAS and cuSPARSE, on the back end's stream.
#pragma once

#include "kernels/cuda/backend.cuh"

#include <cublas_v2.h>
#include <cusparse.h>

inline bool check_library(cuda_backend &be, cublasStatus_t status, const char *call) {
    return status == CUBLAS_STATUS_SUCCESS || be.fail(call, cublasGetStatusString(status));
}

inline bool check_library(cuda_backend &be, cusparseStatus_t status, const char *call) {
    return status == CUSPARSE_STATUS_SUCCESS || be.fail(call, cusparseGetErrorString(status));
}

#define LIBRARY_CALL(be, function, ...)                                                            \
    ((be).ok() && check_library(be, function(__VA_ARGS__), #function))

struct blas_handle : possession {
    cublasHandle_t handle = nullptr;

    blas_handle(cuda_backend &be, cublasPointerMode_t mode) {
        (void)(LIBRARY_CALL(be, cublasCreate, &handle) &&
               LIBRARY_CALL(be, cublasSetStream, handle, be.stream) &&
               LIBRARY_CALL(be, cublasSetPointerMode, handle, mode));
    }
    ~blas_handle() override {
        if (handle)
            (void)cublasDestroy(handle);
    }
};

// Its scalars are on the host.
struct sparse_library : possession {
    cusparseHandle_t handle = nullptr;

    explicit sparse_library(cuda_backend &be) {
        (void)(LIBRARY_CALL(be, cusparseCreate, &handle) &&
               LIBRARY_CALL(be, cusparseSetStream, handle, be.stream));
    }
    ~sparse_library() override {
        if (handle)
            (void)cusparseDestroy(handle);
    }
};

inline cusparseHandle_t sparse_handle(cuda_backend &be) {
    if (!be.sparse) {
        be.sparse = be.make<sparse_library>();
        be.sparse->owner = 0; // it outlives the map that first needs it
    }
    return be.sparse->handle;
}

struct vector_descriptor : possession {
    cusparseDnVecDescr_t descriptor = nullptr;
    double *entries;

    vector_descriptor(cuda_backend &be, double *device) : entries(device) {
        (void)LIBRARY_CALL(be, cusparseCreateDnVec, &descriptor, static_cast<int64_t>(be.length),
                           entries, CUDA_R_64F);
    }
    ~vector_descriptor() override {
        if (descriptor)
            (void)cusparseDestroyDnVec(descriptor);
    }
};

struct matrix_descriptor : possession {
    cusparseSpMatDescr_t descriptor = nullptr;

    // The arrays of `a` are on the device.
    matrix_descriptor(cuda_backend &be, const csr &a, int entries) {
        (void)LIBRARY_CALL(be, cusparseCreateCsr, &descriptor, a.rows, a.rows, entries, a.start,
                           a.column, a.value, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I,
                           CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F);
    }
    ~matrix_descriptor() override {
        if (descriptor)
            (void)cusparseDestroySpMat(descriptor);
    }
};
