// The inside of the emulation, shared by its parts.
#pragma once

#include <cuda_runtime_api.h>
#include <functional>

namespace shim {

// Ends the process when a rule of CUDA is broken.
void require(bool condition, const char *rule);

// Counts an API call, and tells whether it is to fail.
bool fails();
bool libraries_fail();
cudaError_t failure();

void require_device(const void *pointer, size_t bytes);
void require_host(const void *pointer);

// Queued work runs only when the host waits for it.
void enqueue(cudaStream_t stream, std::function<void()> work);
void drain(cudaStream_t stream);
void require_no_capture();
bool capturing();

void count_launch();
// Counts its time as the device's.
void as_device(const std::function<void()> &work);

// Handles, descriptors and the like are counted, to show leaks.
void count_resource(long change);

template <class T> T *create() {
    count_resource(1);
    return new T();
}

template <class T> void destroy(const T *resource) {
    count_resource(-1);
    delete resource;
}

// threads.cu
extern dim3 thread_index, block_index, block_size, grid_size;
void run_grid(dim3 grid, dim3 block, const std::function<void()> &kernel);
void block_barrier(const void *site);
double shuffle_down(unsigned mask, double value, int offset, int width);

} // namespace shim
