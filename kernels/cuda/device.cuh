// What every kernel shares: the state that stays on the device, and repeatable reductions.
#pragma once

#include "kernels/backend.h"

constexpr int WARP = 32, BLOCK_THREADS = 256, MAX_BLOCKS = 1024;
constexpr unsigned WHOLE_WARP = 0xFFFFFFFFU;

struct pair {
    double first, second;
};

struct device_state {
    // The host queues iterations ahead of the halt, so every kernel looks at progress.halted first.
    batch progress;
    double scalars[SCALAR_COUNT];
    pair extent; // of the residual, for the maximum norm
    unsigned arrived;
    pair partial[MAX_BLOCKS];
};

// Where a kernel leaves with . y and y . y.
struct dot_targets {
    scalar cross, square;
};

static __device__ __forceinline__ size_t first_entry() {
    return size_t{blockIdx.x} * blockDim.x + threadIdx.x;
}

static __device__ __forceinline__ size_t entry_stride() {
    return size_t{gridDim.x} * blockDim.x;
}

// Calls visit(k) for this thread's share of the k below `count`.
template <class Visit>
static __device__ __forceinline__ void for_each_below(int count, Visit visit) {
    for (size_t k = first_entry(); k < static_cast<size_t>(count); k += entry_stride())
        visit(static_cast<int>(k));
}

static __device__ __forceinline__ bool halted(const device_state *state) {
    return state->progress.halted != HALT_NONE;
}

// False at a breakdown. Every thread of a launch finds the same.
static __device__ __forceinline__ bool evaluate(device_state *state, const coefficient &c,
                                                double *value) {
    *value = coefficient_value(c, state->scalars);
    if (!isfinite(*value))
        state->progress.halted = HALT_BREAKDOWN;
    return isfinite(*value);
}

enum class reduction { sums, least_and_greatest };

static __device__ __forceinline__ pair nothing(reduction kind) {
    return kind == reduction::sums ? pair{0, 0} : pair{HUGE_VAL, -HUGE_VAL};
}

static __device__ __forceinline__ pair merge(reduction kind, pair a, pair b) {
    if (kind == reduction::sums)
        return {a.first + b.first, a.second + b.second};
    return {fmin(a.first, b.first), fmax(a.second, b.second)};
}

static __device__ __forceinline__ pair reduce_warp(reduction kind, pair value) {
    for (int offset = WARP / 2; offset > 0; offset /= 2)
        value = merge(kind, value,
                      {__shfl_down_sync(WHOLE_WARP, value.first, offset),
                       __shfl_down_sync(WHOLE_WARP, value.second, offset)});
    return value;
}

// The result is in thread 0.
static __device__ __forceinline__ pair reduce_block(reduction kind, pair value) {
    __shared__ pair of_warp[BLOCK_THREADS / WARP];
    value = reduce_warp(kind, value);
    if (threadIdx.x % WARP == 0)
        of_warp[threadIdx.x / WARP] = value;
    __syncthreads(); // every warp has written
    for (int warp = 1; threadIdx.x == 0 && warp < BLOCK_THREADS / WARP; warp++)
        value = merge(kind, value, of_warp[warp]);
    return value;
}

// The last block to arrive merges the blocks' results in the order of their numbers, so the order
// of arrival changes no bit. True in the one thread that then holds the result. By that time every
// block has read its coefficients, so the result may overwrite their scalars.
static __device__ __forceinline__ bool reduce_grid(device_state *state, reduction kind,
                                                   pair *value) {
    __shared__ bool is_last;
    *value = reduce_block(kind, *value);
    if (threadIdx.x == 0) {
        state->partial[blockIdx.x] = *value;
        __threadfence();
        is_last = atomicInc(&state->arrived, gridDim.x - 1) == gridDim.x - 1;
        __threadfence();
    }
    __syncthreads();
    if (!is_last)
        return false;
    const volatile pair *partial = state->partial;
    *value = nothing(kind);
    for (unsigned block = threadIdx.x; block < gridDim.x; block += blockDim.x)
        *value = merge(kind, *value, {partial[block].first, partial[block].second});
    *value = reduce_block(kind, *value);
    return threadIdx.x == 0;
}

// Adds entry p of a kernel's output to its fused dots.
static __device__ __forceinline__ void add_dots(pair *sums, const double *with, size_t p,
                                                double y) {
    if (with)
        sums->first += with[p] * y;
    sums->second += y * y;
}

// Every thread of the launch must call this.
static __device__ __forceinline__ void finish_dots(device_state *state, pair sums, dot_targets to) {
    if ((to.cross == NO_SCALAR && to.square == NO_SCALAR) ||
        !reduce_grid(state, reduction::sums, &sums))
        return;
    if (to.cross != NO_SCALAR)
        state->scalars[to.cross] = sums.first;
    if (to.square != NO_SCALAR)
        state->scalars[to.square] = sums.second;
}

// For numbers that are not negative, whose bits are in their own order. NaN changes nothing.
static __device__ __forceinline__ void lower_to(float *least, float value) {
    if (value < *least)
        atomicMin(reinterpret_cast<int *>(least), __float_as_int(value));
}
