// CUDA C++'s own words, for a host compiler. This is included before each kernel source.
#pragma once

#include "tests/cuda/shim.cuh"

#include <cublas_v2.h>
#include <cusparse.h>
#include <math.h>
#include <tuple>
#include <type_traits>
#include <utility>

#undef __global__
#undef __device__
#undef __shared__
#undef __forceinline__
#undef __launch_bounds__
#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(...)
// Blocks run one at a time, and this section is filled with NaN before each.
#define __shared__ __attribute__((section("shim_shared"))) static

static const dim3 &threadIdx = shim::thread_index, &blockIdx = shim::block_index;
static const dim3 &blockDim = shim::block_size, &gridDim = shim::grid_size;

#define SHIM_TEXT(line) #line
#define SHIM_LINE(line) SHIM_TEXT(line)
#define __syncthreads() shim::block_barrier(__FILE__ SHIM_LINE(__LINE__))

inline void __threadfence() {}

inline int __ffs(int bits) {
    return __builtin_ffs(bits);
}

inline double __shfl_down_sync(unsigned mask, double value, int offset, int width = 32) {
    return shim::shuffle_down(mask, value, offset, width);
}

inline unsigned atomicInc(unsigned *counter, unsigned last) {
    unsigned old = *counter;
    *counter = old >= last ? 0 : old + 1;
    return old;
}

inline int atomicExch(int *place, int value) {
    return std::exchange(*place, value);
}

inline int atomicMin(int *least, int value) {
    return std::exchange(*least, value < *least ? value : *least);
}

inline int __float_as_int(float value) {
    int bits = 0;
    __builtin_memcpy(&bits, &value, sizeof bits);
    return bits;
}

template <class T> void check_kernel_argument(const T &argument) {
    static_assert(std::is_trivially_copyable_v<T>, "arguments are copied as bytes");
    if constexpr (std::is_pointer_v<T>)
        if (argument)
            shim::require_device(argument, 1);
}

template <class... Parameters, class... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t *config, void (*kernel)(Parameters...),
                               Arguments... given) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): a pointer argument takes a pointer's room
    static_assert((sizeof(Parameters) + ...) <= 4096, "a launch takes at most 4 KiB of arguments");
    if (shim::fails())
        return shim::failure();
    const std::tuple<Parameters...> arguments(given...);
    std::apply([](const auto &...each) { (check_kernel_argument(each), ...); }, arguments);
    shim::enqueue(config->stream, [=, grid = config->gridDim, block = config->blockDim] {
        shim::run_grid(grid, block, [&] { std::apply(kernel, arguments); });
    });
    return cudaSuccess;
}
