// What the parts of the stand-in for cuSPARSE share.
#pragma once

#include "tests/cuda/shim.cuh"

#include <cusparse.h>

struct cusparseContext {
    cudaStream_t stream;
};

struct cusparseSpMatDescr {
    int rows, columns, entries;
    int *start, *column;
    double *value;
    cusparseFillMode_t side;
    cusparseDiagType_t diagonal;
    bool product_sized;
};

constexpr size_t BUFFER_BYTES = 128;

template <class Work> cusparseStatus_t attempt(Work work) {
    if (shim::fails())
        return CUSPARSE_STATUS_EXECUTION_FAILED;
    work();
    return CUSPARSE_STATUS_SUCCESS;
}

template <class T> cusparseStatus_t release(const T *resource) {
    shim::destroy(resource);
    return attempt([] {});
}

inline double host_scalar(const void *pointer) {
    shim::require_host(pointer);
    return *static_cast<const double *>(pointer);
}
