// The handles of cuBLAS and cuSPARSE, which the card keeps, and their descriptors.
#pragma once

#include "kernels/cuda/backend.cuh"

#include <cublas_v2.h>
#include <cusparse.h>

inline bool check_library(cuda_backend &be, cublasStatus_t status, const char *call) {
    be.card->lacked_memory |= status == CUBLAS_STATUS_ALLOC_FAILED;
    return status == CUBLAS_STATUS_SUCCESS || be.fail(call, cublasGetStatusString(status));
}

inline bool check_library(cuda_backend &be, cusparseStatus_t status, const char *call) {
    be.card->lacked_memory |= status == CUSPARSE_STATUS_ALLOC_FAILED;
    return status == CUSPARSE_STATUS_SUCCESS || be.fail(call, cusparseGetErrorString(status));
}

#define LIBRARY_CALL(be, function, ...)                                                            \
    ((be).ok() && check_library(be, function(__VA_ARGS__), #function))

// Back ends share it, so each says how it wants it at each use. That drops any earlier workspace.
inline cublasHandle_t blas_handle(cuda_backend &be, cublasPointerMode_t mode) {
    cublasHandle_t &handle = be.card->blas;
    (void)((handle || LIBRARY_CALL(be, cublasCreate, &handle)) &&
           LIBRARY_CALL(be, cublasSetStream, handle, be.stream) &&
           LIBRARY_CALL(be, cublasSetPointerMode, handle, mode));
    return handle;
}

// Its scalars are on the host.
inline cusparseHandle_t sparse_handle(cuda_backend &be) {
    cusparseHandle_t &handle = be.card->sparse;
    (void)((handle || LIBRARY_CALL(be, cusparseCreate, &handle)) &&
           LIBRARY_CALL(be, cusparseSetStream, handle, be.stream));
    return handle;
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
    matrix_descriptor(cuda_backend &be, const csr &a, int entries)
        : matrix_descriptor(be, a, a.rows, entries) {}
    matrix_descriptor(cuda_backend &be, const csr &a, int columns, int entries) {
        (void)LIBRARY_CALL(be, cusparseCreateCsr, &descriptor, a.rows, columns, entries, a.start,
                           a.column, a.value, CUSPARSE_INDEX_32I, CUSPARSE_INDEX_32I,
                           CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F);
    }
    ~matrix_descriptor() override {
        if (descriptor)
            (void)cusparseDestroySpMat(descriptor);
    }
};
