#include "kernels/cuda/card.cuh"

#include <algorithm>
#include <cstring>
#include <cublas_v2.h>
#include <cusparse.h>

cudaError_t cuda_card::open() {
    cudaError_t status = cudaSetDevice(index);
    cudaStream_t made = nullptr;
    void *memory = nullptr;
    if (status == cudaSuccess && !stream &&
        (status = cudaStreamCreateWithFlags(&made, cudaStreamNonBlocking)) == cudaSuccess)
        stream = made;
    if (status == cudaSuccess && !pinned &&
        (status = cudaMallocHost(&memory, sizeof *pinned)) == cudaSuccess)
        pinned = static_cast<pinned_memory *>(memory);
    return status;
}

// A failure here changes nothing: the answers are out, or their own failure is known.
cuda_card::~cuda_card() {
    free_idle();
    if (idle_graph)
        (void)cudaGraphExecDestroy(idle_graph);
    if (blas)
        (void)cublasDestroy(blas);
    if (sparse)
        (void)cusparseDestroy(sparse);
    if (pinned)
        (void)cudaFreeHost(pinned);
    if (stream)
        (void)cudaStreamDestroy(stream);
    (void)cudaGetLastError();
}

void cuda_card::free_idle() {
    if (stream)
        (void)cudaStreamSynchronize(stream);
    for (auto [bytes, array] : idle)
        (void)cudaFree(array);
    idle.clear();
    idle_bytes = 0;
}

// A job of the same size asks for the same sizes again. What other jobs have left is freed once it
// is twice what any has needed at one time, or the device is full.
cudaError_t cuda_card::take(size_t bytes, void **array) {
    constexpr size_t always_kept = 64 << 20;
    cudaError_t status = cudaSuccess;
    if (const auto found = idle.find(bytes); found != idle.end()) {
        *array = found->second;
        idle.erase(found);
        idle_bytes -= bytes;
    } else {
        if (idle_bytes > 2 * most_taken + always_kept)
            free_idle();
        status = cudaMalloc(array, bytes);
    }
    if (status == cudaErrorMemoryAllocation && !idle.empty()) {
        (void)cudaGetLastError();
        free_idle();
        status = cudaMalloc(array, bytes);
    }
    taken_bytes += status == cudaSuccess ? bytes : 0;
    most_taken = std::max(most_taken, taken_bytes);
    return status;
}

void cuda_card::give_back(void *array, size_t bytes) noexcept {
    taken_bytes -= bytes;
    try {
        idle.emplace(bytes, array);
        idle_bytes += bytes;
    } catch (const std::bad_alloc &) {
        (void)cudaStreamSynchronize(stream);
        (void)cudaFree(array);
    }
}

// Waits if the pinned memory is full, and cuts `bytes` down to what fits.
cudaError_t cuda_card::make_room(size_t *bytes) {
    in_transit = (in_transit + 255) / 256 * 256;
    const cudaError_t status = in_transit == TRANSIT_BYTES ? wait() : cudaSuccess;
    *bytes = std::min(*bytes, TRANSIT_BYTES - in_transit);
    return status;
}

cudaError_t cuda_card::upload(void *device, const void *host, size_t bytes) {
    cudaError_t status = cudaSuccess;
    for (size_t done = 0, part = 0; done < bytes && status == cudaSuccess; done += part) {
        part = bytes - done;
        if ((status = make_room(&part)) != cudaSuccess)
            break;
        char *room = pinned->transit + in_transit;
        memcpy(room, static_cast<const char *>(host) + done, part);
        in_transit += part;
        status = cudaMemcpyAsync(static_cast<char *>(device) + done, room, part,
                                 cudaMemcpyHostToDevice, stream);
    }
    return status;
}

cudaError_t cuda_card::download(void *host, const void *device, size_t bytes) {
    cudaError_t status = cudaSuccess;
    for (size_t done = 0, part = 0; done < bytes && status == cudaSuccess; done += part) {
        part = bytes - done;
        if ((status = make_room(&part)) != cudaSuccess)
            break;
        arrivals.push_back({static_cast<char *>(host) + done, in_transit, part});
        status =
            cudaMemcpyAsync(pinned->transit + in_transit, static_cast<const char *>(device) + done,
                            part, cudaMemcpyDeviceToHost, stream);
        in_transit += part;
    }
    return status;
}

cudaError_t cuda_card::wait() {
    const cudaError_t status = stream ? cudaStreamSynchronize(stream) : cudaSuccess;
    for (const arrival &own : arrivals)
        if (status == cudaSuccess)
            memcpy(own.host, pinned->transit + own.offset, own.bytes);
    arrivals.clear();
    in_transit = 0;
    return status;
}
