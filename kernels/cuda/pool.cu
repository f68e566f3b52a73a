#include "kernels/cuda/pool.cuh"

#include <algorithm>

void memory_pool::free_idle() {
    if (stream)
        (void)cudaStreamSynchronize(stream);
    for (auto [bytes, array] : idle)
        (void)release(array);
    idle.clear();
    idle_bytes = 0;
}

// A job of the same size asks for the same sizes again. What other jobs have left is freed once it
// is twice what any has needed at one time, or no more is to be had.
cudaError_t memory_pool::take(size_t bytes, void **array) {
    constexpr size_t always_kept = 64 << 20;
    cudaError_t status = cudaSuccess;
    if (const auto found = idle.find(bytes); found != idle.end()) {
        *array = found->second;
        idle.erase(found);
        idle_bytes -= bytes;
    } else {
        if (idle_bytes > 2 * most_taken + always_kept)
            free_idle();
        status = allocate(array, bytes);
    }
    if (status == cudaErrorMemoryAllocation && !idle.empty()) {
        (void)cudaGetLastError();
        free_idle();
        status = allocate(array, bytes);
    }
    taken_bytes += status == cudaSuccess ? bytes : 0;
    most_taken = std::max(most_taken, taken_bytes);
    return status;
}

void memory_pool::give_back(void *array, size_t bytes) noexcept {
    taken_bytes -= bytes;
    try {
        idle.emplace(bytes, array);
        idle_bytes += bytes;
    } catch (const std::bad_alloc &) {
        (void)cudaStreamSynchronize(stream);
        (void)release(array);
    }
}
