// Products and transposes of sparse matrices, by cuSPARSE.
#pragma once

#include "kernels/cuda/backend.cuh"

// Its arrays are on the device, and each row's columns ascend.
struct oblong : csr {
    int columns, entries;
};

// Whether the library starts. If not, that is no failure: the host can do this work.
bool has_sparse_library(cuda_backend &be);

// The arrays are not set.
oblong new_oblong(cuda_backend &be, int *start, int rows, int columns, int entries);

oblong transposed(cuda_backend &be, const oblong &a);

// Also false, with no failure, when the library's work does not fit the card.
bool multiply(cuda_backend &be, const oblong &a, const oblong &b, oblong *product);
