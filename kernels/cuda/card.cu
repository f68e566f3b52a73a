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
    on_device.free_idle();
    on_host.free_idle();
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
