// A process's hold on one GPU. It outlives the back ends, and keeps for the next what is dear to
// make: device memory, pinned memory, the libraries' handles and a graph.
#pragma once

#include "kernels/cuda/plugin.h"
#include "kernels/cuda/pool.cuh"

#include <cuda_runtime_api.h>
#include <vector>

struct cublasContext;
struct cusparseContext;

struct cuda_card {
    int index = 0;
    cudaStream_t stream = nullptr;
    bool lacked_memory = false; // some call has failed for that

    // Scalars come straight into this, and all else passes through `transit`.
    static constexpr size_t TRANSIT_BYTES = 8 << 20;
    struct pinned_memory {
        batch progress;
        double scalars[SCALAR_COUNT];
        alignas(256) char transit[TRANSIT_BYTES];
    } *pinned = nullptr;

    // Made at their first use, since each takes a good part of a second.
    cublasContext *blas = nullptr;
    cusparseContext *sparse = nullptr;
    cudaGraphExec_t idle_graph = nullptr;

    cudaError_t open();
    ~cuda_card();

    memory_pool on_device{stream, cudaMalloc, cudaFree};
    memory_pool on_host{stream, cudaMallocHost, cudaFreeHost}; // pinned

    // An upload has read `host` when it returns. A download has written it after the next wait.
    cudaError_t upload(void *device, const void *host, size_t bytes);
    cudaError_t download(void *host, const void *device, size_t bytes);
    cudaError_t wait();

  private:
    struct arrival {
        void *host;
        size_t offset, bytes;
    };
    std::vector<arrival> arrivals;
    size_t in_transit = 0;
    cudaError_t make_room(size_t *bytes);
};
