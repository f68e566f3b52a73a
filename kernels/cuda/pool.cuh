// Memory that is kept for later jobs, since CUDA is slow to give it and waits when it takes it
// back.
#pragma once

#include <cuda_runtime_api.h>
#include <map>

class memory_pool {
  public:
    using allocator = cudaError_t(void **, size_t);
    using releaser = cudaError_t(void *);
    memory_pool(const cudaStream_t &of, allocator *with, releaser *back)
        : stream(of), allocate(with), release(back) {}

    // Work on the one stream is in order, so memory may be given back while kernels still use it.
    cudaError_t take(size_t bytes, void **array);
    void give_back(void *array, size_t bytes) noexcept;
    void free_idle();
    size_t idle_bytes = 0;

  private:
    const cudaStream_t &stream;
    allocator *allocate;
    releaser *release;
    std::multimap<size_t, void *> idle; // by size
    size_t taken_bytes = 0, most_taken = 0;
};
