// The CUDA runtime: memory, streams and graphs. Device memory is poisoned for AddressSanitizer
// except while queued work runs, so the host cannot touch it unnoticed.
#include "tests/cuda/control.h"
#include "tests/cuda/shim.cuh"

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <sanitizer/asan_interface.h>
#include <vector>

using work_list = std::vector<std::function<void()>>;

struct CUgraph_st {
    work_list work;
};

struct CUgraphExec_st : CUgraph_st {};

struct CUstream_st {
    work_list queued;
};

namespace {

long setting(const char *name, long otherwise) {
    const char *text = getenv(name);
    return text ? strtol(text, nullptr, 10) : otherwise;
}

} // namespace

extern "C" {
shim_controls shim_control = {0, setting("SHIM_FAIL_AT", 0), true};
}

namespace {

std::map<const char *, size_t> device_memory;
cudaGraph_t recording;
size_t pending;

void set_accessible(bool accessible) {
    for (auto [start, bytes] : device_memory) {
        if (accessible) // NOLINT(bugprone-branch-clone): alike only without ASan
            ASAN_UNPOISON_MEMORY_REGION(start, bytes);
        else
            ASAN_POISON_MEMORY_REGION(start, bytes);
    }
}

bool on_device(const void *pointer, size_t bytes) {
    const auto *start = static_cast<const char *>(pointer);
    auto after = device_memory.upper_bound(start);
    return after != device_memory.begin() &&
           start + bytes <= std::prev(after)->first + std::prev(after)->second;
}

template <class Work> cudaError_t attempt(Work work) {
    if (shim::fails())
        return shim::failure();
    work();
    return cudaSuccess;
}

// What gives a resource back does so even when it reports a failure.
template <class Work> cudaError_t release(Work work) {
    work();
    return attempt([] {});
}

} // namespace

__attribute__((destructor)) static void check_for_leaks() {
    shim::require(shim_control.resources == 0, "every resource must be given back");
}

void shim::require(bool condition, const char *rule) {
    if (condition)
        return;
    (void)fprintf(stderr, "CUDA shim: %s\n", rule);
    _Exit(98);
}

void shim::as_device(const std::function<void()> &work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    shim_control.device_seconds +=
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

bool shim::fails() {
    shim_controls &c = shim_control;
    return ++c.calls == c.fail_at || (c.sticky && c.fail_at > 0 && c.calls > c.fail_at);
}

bool shim::libraries_fail() {
    return shim_control.libraries_fail;
}

cudaError_t shim::failure() {
    return shim_control.sticky ? cudaErrorIllegalAddress : cudaErrorMemoryAllocation;
}

void shim::count_launch() {
    shim_control.launches++;
}

void shim::count_resource(long change) {
    shim_control.resources += change;
}

void shim::require_device(const void *pointer, size_t bytes) {
    require(bytes == 0 || on_device(pointer, bytes),
            "a device pointer must lie within one allocation");
}

void shim::require_host(const void *pointer) {
    require(pointer != nullptr && !on_device(pointer, 1),
            "a host pointer must not be on the device");
}

bool shim::capturing() {
    return recording != nullptr;
}

void shim::require_no_capture() {
    require(!capturing(), "nothing may wait or allocate while a graph is recorded");
}

void shim::enqueue(cudaStream_t stream, std::function<void()> work) {
    require(stream != nullptr, "work must go to our own stream");
    pending += !recording;
    (recording ? recording->work : stream->queued).push_back(std::move(work));
}

void shim::drain(cudaStream_t stream) {
    require_no_capture();
    if (stream->queued.empty())
        return;
    set_accessible(true);
    as_device([&] {
        for (const auto &work : stream->queued)
            work();
    });
    set_accessible(false);
    pending -= stream->queued.size();
    stream->queued.clear();
}

const char *cudaGetErrorString(cudaError_t status) {
    return status == cudaErrorMemoryAllocation ? "out of memory"
           : status == cudaErrorNoDevice       ? "no CUDA-capable device is detected"
                                               : "an illegal memory access was encountered";
}

cudaError_t cudaGetLastError() {
    return cudaSuccess;
}

cudaError_t cudaDriverGetVersion(int *version) {
    return attempt([&] { *version = 13000; });
}

cudaError_t cudaGetDeviceCount(int *count) {
    const auto devices = static_cast<int>(setting("SHIM_DEVICES", 1));
    return devices == 0 ? cudaErrorNoDevice : attempt([&] { *count = devices; });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int /*device*/) {
    return attempt([&] { (void)snprintf(properties->name, sizeof properties->name, "emulation"); });
}

cudaError_t cudaSetDevice(int device) {
    return attempt(
        [&] { shim::require(device < setting("SHIM_DEVICES", 1), "the device must exist"); });
}

cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *total) {
    return attempt([&] {
        *free_bytes = static_cast<size_t>(setting("SHIM_FREE_BYTES", 1L << 33));
        *total = static_cast<size_t>(setting("SHIM_TOTAL_BYTES", static_cast<long>(*free_bytes)));
    });
}

cudaError_t cudaMalloc(void **array, size_t bytes) {
    return attempt([&] {
        shim::require_no_capture();
        shim::require(posix_memalign(array, 256, bytes) == 0, "the host must have the memory");
        shim::as_device(
            [&] { device_memory[static_cast<char *>(memset(*array, 0xFF, bytes))] = bytes; });
        shim_control.allocations++;
        ASAN_POISON_MEMORY_REGION(*array, bytes);
        shim::count_resource(1);
    });
}

cudaError_t cudaMallocHost(void **array, size_t bytes) {
    return attempt([&] {
        shim::require(posix_memalign(array, 256, bytes) == 0, "the host must have the memory");
        memset(*array, 0xFF, bytes);
        shim::count_resource(1);
    });
}

cudaError_t cudaFreeHost(void *array) {
    return release([&] {
        shim::require(pending == 0, "memory must not be freed while work is queued");
        shim::count_resource(array ? -1 : 0);
        free(array);
    });
}

cudaError_t cudaFree(void *array) {
    shim::require(!array || device_memory.erase(static_cast<char *>(array)) == 1,
                  "cudaFree takes what cudaMalloc gave");
    return cudaFreeHost(array);
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    return attempt([&] {
        kind == cudaMemcpyDeviceToHost ? shim::require_host(to) : shim::require_device(to, bytes);
        kind == cudaMemcpyHostToDevice ? shim::require_host(from)
                                       : shim::require_device(from, bytes);
        shim_control.bytes_up += kind == cudaMemcpyHostToDevice ? static_cast<double>(bytes) : 0;
        shim_control.bytes_down += kind == cudaMemcpyDeviceToHost ? static_cast<double>(bytes) : 0;
        shim::enqueue(stream, [=] {
            memcpy(to, from, bytes);
            if (kind == cudaMemcpyDeviceToHost &&
                (shim_control.corrupt ? bytes > 1024 : bytes == shim_control.corrupt_size))
                memset(to, 0, bytes / 2);
        });
    });
}

cudaError_t cudaMemsetAsync(void *to, int value, size_t bytes, cudaStream_t stream) {
    return attempt([&] {
        shim::require_device(to, bytes);
        shim::enqueue(stream, [=] { memset(to, value, bytes); });
    });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned /*flags*/) {
    return attempt([&] { *stream = shim::create<CUstream_st>(); });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    const char *fault = getenv("SHIM_FAULT_FILE");
    if (fault && remove(fault) == 0)
        shim_control.fail_at = shim_control.calls + 1;
    shim_control.waits++;
    return release([&] { shim::drain(stream); });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    return release([&] { shim::destroy(stream); });
}

cudaError_t cudaStreamBeginCapture(cudaStream_t /*stream*/, cudaStreamCaptureMode mode) {
    return attempt([&] {
        shim::require(!recording && mode == cudaStreamCaptureModeThreadLocal,
                      "record one graph at a time, in thread-local mode");
        recording = shim::create<CUgraph_st>();
    });
}

cudaError_t cudaStreamEndCapture(cudaStream_t /*stream*/, cudaGraph_t *graph) {
    shim::require(recording != nullptr, "a capture must begin before it ends");
    *graph = recording;
    recording = nullptr;
    if (!shim::fails())
        return cudaSuccess;
    shim::destroy(*graph);
    *graph = nullptr;
    return cudaErrorStreamCaptureInvalidated;
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t *replay, cudaGraph_t graph,
                                          unsigned long long /*flags*/) {
    shim_control.graphs++;
    return attempt([&] { (*replay = shim::create<CUgraphExec_st>())->work = graph->work; });
}

#if CUDART_VERSION >= 12000
cudaError_t cudaGraphExecUpdate(cudaGraphExec_t replay, cudaGraph_t graph,
                                cudaGraphExecUpdateResultInfo * /*outcome*/) {
    if (replay->work.size() != graph->work.size())
        return cudaErrorGraphExecUpdateFailure;
    return attempt([&] { replay->work = graph->work; });
}
#endif

cudaError_t cudaGraphLaunch(cudaGraphExec_t replay, cudaStream_t stream) {
    return attempt([&] {
        shim_control.replays++;
        for (const auto &work : replay->work)
            shim::enqueue(stream, work);
    });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
    return release([&] { shim::destroy(graph); });
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t replay) {
    return release([&] { shim::destroy(replay); });
}
