// Ownership, copies and failures; the table of operations; and the plug-in's entry point.
#include "kernels/cuda/backend.cuh"

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <utility>

bool cuda_backend::fail(const char *call, const char *cause) {
    if (ok())
        (void)snprintf(failure, sizeof failure, "%s: %s", call, cause);
    return false;
}

bool cuda_backend::check(cudaError_t status, const char *call) {
    card->lacked_memory |= status == cudaErrorMemoryAllocation;
    return status == cudaSuccess || fail(call, cudaGetErrorString(status));
}

// After a failure too, since downloads may still be on their way to the host's memory.
bool cuda_backend::wait() {
    check(card->wait(), "cudaStreamSynchronize");
    return ok();
}

void *cuda_backend::allocate_if_free(size_t bytes) {
    void *array = nullptr;
    guarded([&] {
        allocations.push_back({nullptr, std::max<size_t>(bytes, 1), owner});
        const cudaError_t status = card->on_device.take(allocations.back().bytes, &array);
        if (status == cudaSuccess) {
            allocations.back().array = array;
            return;
        }
        allocations.pop_back();
        array = nullptr;
        if (status == cudaErrorMemoryAllocation)
            (void)cudaGetLastError();
        else
            check(status, "cudaMalloc");
    });
    return array;
}

void *cuda_backend::allocate_bytes(size_t count, size_t size) {
    if (count > SIZE_MAX / size)
        fail("cudaMalloc", "the size overflows");
    void *array = allocate_if_free(count * size);
    if (!array && ok())
        check(cudaErrorMemoryAllocation, "cudaMalloc");
    return array;
}

void cuda_backend::release(int of_owner) {
    for (auto kept = possessions.end(); kept != possessions.begin();)
        if ((*--kept)->owner == of_owner)
            kept = possessions.erase(kept);
    for (auto made = allocations.end(); made != allocations.begin();)
        if ((--made)->owner == of_owner) {
            card->on_device.give_back(made->array, made->bytes);
            made = allocations.erase(made);
        }
}

void cuda_backend::adopt(int of_owner) {
    for (allocation &made : allocations)
        made.owner = made.owner == of_owner ? owner : made.owner;
}

void cuda_backend::copy(void *to, const void *from, size_t bytes, cudaMemcpyKind direction) {
    if (bytes == 0)
        return;
    guarded([&] {
        check(direction == cudaMemcpyHostToDevice ? card->upload(to, from, bytes)
              : direction == cudaMemcpyDeviceToHost
                  ? card->download(to, from, bytes)
                  : cudaMemcpyAsync(to, from, bytes, direction, stream),
              "cudaMemcpyAsync");
    });
}

void cuda_backend::copy_to_pinned(void *pinned, const void *device, size_t bytes) {
    (void)CALL(*this, cudaMemcpyAsync, pinned, device, bytes, cudaMemcpyDeviceToHost, stream);
}

void cuda_backend::clear(void *device, size_t bytes) {
    if (bytes > 0)
        (void)CALL(*this, cudaMemsetAsync, device, 0, bytes, stream);
}

void linear_map::refresh(cuda_backend &be, map_source /*source*/) {
    be.fail("this operator", "its values cannot be rewritten");
}

double *cuda_host_vector(backend *base, host_vector_role role) {
    cuda_backend &be = cuda(base);
    void *array = nullptr;
    if (!be.host_vectors[role] && be.ok() &&
        be.check(be.card->on_host.take(be.length * sizeof(double), &array), "cudaMallocHost"))
        be.host_vectors[role] = static_cast<double *>(array);
    return be.ok() ? be.host_vectors[role] : nullptr;
}

namespace {

void close_backend(backend *base) {
    cuda_backend &be = cuda(base);
    be.wait();
    end_loop(be);
    while (!be.possessions.empty()) // descriptors go before what they were made from
        be.possessions.pop_back();
    for (auto made : be.allocations)
        be.card->on_device.give_back(made.array, made.bytes);
    for (double *array : be.host_vectors)
        if (array)
            be.card->on_host.give_back(array, be.length * sizeof(double));
    (void)cudaGetLastError();
    delete &be;
}

vector vectors_new(backend *be, int count) {
    size_t entries = be->stride * static_cast<size_t>(count - 1) + be->length;
    return reinterpret_cast<vector>(cuda(be).zeros<double>(entries));
}

bool is_pinned(const cuda_backend &be, const double *host) {
    return std::count(std::begin(be.host_vectors), std::end(be.host_vectors), host) > 0;
}

void store(backend *base, const double *host, vector v) {
    cuda_backend &be = cuda(base);
    const size_t bytes = be.length * sizeof(double);
    if (!is_pinned(be, host))
        be.copy(v, host, bytes, cudaMemcpyHostToDevice);
    else if (CALL(be, cudaMemcpyAsync, v, host, bytes, cudaMemcpyHostToDevice, be.stream))
        be.wait(); // the caller may write there again
}

vector share(backend *be, double * /*host*/) {
    return vectors_new(be, 1);
}

void fetch(backend *base, vector v, double *host) {
    cuda_backend &be = cuda(base);
    if (is_pinned(be, host))
        be.copy_to_pinned(host, v, be.length * sizeof(double));
    else
        be.copy(host, v, be.length * sizeof(double), cudaMemcpyDeviceToHost);
    be.wait();
}

void read_scalars(backend *base, scalar first, int count, double *host) {
    cuda_backend &be = cuda(base);
    size_t bytes = static_cast<size_t>(count) * sizeof(double);
    if (be.ok())
        be.copy_to_pinned(be.card->pinned->scalars, &be.state->scalars[first], bytes);
    if (be.wait()) // the scalars have arrived
        memcpy(host, be.card->pinned->scalars, bytes);
}

map_maker *maker_for(map_kind kind) {
    switch (kind) {
    case MAP_STENCIL:
    case MAP_NONSYMMETRIC_STENCIL:
        return stencil_map;
    case MAP_CSR:
        return csr_map;
    case MAP_DIAGONAL:
        return diagonal_map;
    case MAP_STENCIL_FACTORS:
    case MAP_CSR_FACTORS:
        return factors_map;
    case MAP_MULTIGRID:
        return multigrid_map;
    case MAP_ALGEBRAIC:
        return algebraic_map;
    case MAP_ELEMENTS:
    case MAP_ELEMENT_FACTORS:
        return elements_map;
    case MAP_PATTERNS:
        return patterns_map;
    case MAP_STRIPS:
        return strips_map;
    case MAP_STRIP_MULTIGRID:
        return strip_multigrid_map;
    default:
        return nullptr;
    }
}

linear_map *map_new(backend *base, map_source source) {
    cuda_backend &be = cuda(base);
    linear_map *map = nullptr;
    be.owner = ++be.maps_made;
    if (map_maker *maker = maker_for(source.kind))
        be.guarded([&] { map = maker(be, source); });
    else
        be.fail("this operator", "it runs only on the CPU");
    if (source.exchange)
        be.guarded([&] { map = with_exchange(be, map, source.exchange); });
    be.owner = 0;
    return be.ok() ? map : nullptr;
}

void map_refresh(backend *be, linear_map *map, map_source source) {
    cuda(be).guarded([&] {
        const owned_by its_own(cuda(be), map->owner);
        map->refresh(cuda(be), source);
    });
}

// The element loop runs on the host, on copies of the vectors.
void assemble(backend *base, const weak_form *form, const assembly *pass, vector u, vector datum,
              vector residual) {
    cuda_backend &be = cuda(base);
    double *host_u = u ? cuda_host_vector(base, HOST_FIELD) : nullptr,
           *host_datum = datum ? cuda_host_vector(base, HOST_DATUM) : nullptr,
           *host_residual = residual ? cuda_host_vector(base, HOST_RESIDUAL) : nullptr;
    if (u)
        fetch(base, u, host_u);
    if (datum)
        fetch(base, datum, host_datum);
    if (be.ok())
        be.assemble_on_host(form, pass, host_u, host_datum, host_residual, be.threads);
    if (pass->matrix)
        forget_matrix(be, *pass->matrix);
    if (residual)
        store(base, host_residual, residual);
}

void map_delete(backend *base, linear_map *map) {
    cuda_backend &be = cuda(base);
    if (map && be.wait())
        be.release(map->owner);
}

void apply(backend *be, linear_map *map, vector x, vector y, fused_dots dots) {
    if (cuda(be).ok())
        map->apply(cuda(be), values(x), values(y), values(dots.with), targets_of(dots));
}

constexpr device_ops device_table() {
    device_ops ops = {};
    ops.host_vector = cuda_host_vector;
    ops.fill = cuda_fill;
    ops.lay_out_rows = cuda_lay_out_rows;
    ops.assemble = cuda_assemble;
    ops.holds = cuda_holds;
    ops.retrieve = cuda_retrieve;
    ops.has_drifted = cuda_has_drifted;
    ops.bend_step = cuda_bend_step;
    ops.clip_step = cuda_clip_step;
    ops.find_losses = cuda_find_losses;
    ops.begin_plane = cuda_begin_plane;
    ops.measure_plane = cuda_measure_plane;
    ops.coarsen_plane = cuda_coarsen_plane;
    ops.begin_solid = cuda_begin_solid;
    ops.measure_solid = cuda_measure_solid;
    ops.coarsen_solid = cuda_coarsen_solid;
    ops.fetch_solid = cuda_fetch_solid;
    ops.begin_algebraic = cuda_begin_algebraic;
    ops.find_strong = cuda_find_strong;
    ops.find_nearest = cuda_find_nearest;
    ops.coarsen_algebraic = cuda_coarsen_algebraic;
    ops.fetch_algebraic = cuda_fetch_algebraic;
    return ops;
}

const device_ops on_device = device_table();

constexpr backend_ops table() {
    backend_ops ops = {};
    ops.name = "cuda";
    ops.close = close_backend;
    ops.vectors_new = vectors_new;
    ops.share = share;
    ops.store = store;
    ops.fetch = fetch;
    ops.pick = cuda_pick;
    ops.put = cuda_put;
    ops.map_new = map_new;
    ops.map_refresh = map_refresh;
    ops.map_delete = map_delete;
    ops.assign = cuda_assign;
    ops.read = read_scalars;
    ops.combine = cuda_combine;
    ops.dot = cuda_dot;
    ops.step = cuda_step;
    ops.apply = apply;
    ops.extent = cuda_extent;
    ops.assemble = assemble;
    ops.least_squares = cuda_least_squares;
    ops.polynomial_step = cuda_polynomial_step;
    ops.project = cuda_project;
    ops.accumulate = cuda_accumulate;
    ops.loop = cuda_loop;
    ops.advance = cuda_advance;
    ops.device = &on_device;
    return ops;
}

const backend_ops cuda_ops = table();

backend *open_backend(cuda_card *card, size_t length, int threads, host_assembler *assembler) {
    auto *be = new (std::nothrow) cuda_backend();
    if (!be)
        return nullptr;
    be->ops = &cuda_ops;
    be->card = card;
    be->assemble_on_host = assembler;
    be->length = length;
    be->stride = (length + WARP - 1) / WARP * WARP;
    be->most_threads = be->threads = threads;
    if (length > INT32_MAX)
        be->fail("the vectors", "they are too long for 32-bit indices");
    be->check(card->open(), "starting CUDA");
    be->stream = card->stream;
    static const double one = 1;
    be->state = be->zeros<device_state>(1);
    if (be->ok())
        be->copy(&be->state->scalars[NO_SCALAR], &one, sizeof one, cudaMemcpyHostToDevice);
    return be;
}

// With no driver the count is left unwritten, and the error is the same as for an old driver.
int count_devices(char *cause) {
    int count = 0, driver = 0;
    cudaError_t status = cudaGetDeviceCount(&count);
    if (status == cudaSuccess && count > 0)
        return count;
    bool no_driver = cudaDriverGetVersion(&driver) == cudaSuccess && driver == 0;
    (void)snprintf(cause, CUDA_CAUSE_SIZE, "%s",
                   no_driver
                       ? "no NVIDIA driver is installed"
                       : cudaGetErrorString(status == cudaSuccess ? cudaErrorNoDevice : status));
    return 0;
}

cuda_card *connect(int index) {
    auto *card = new (std::nothrow) cuda_card();
    if (card)
        card->index = index;
    return card;
}

void disconnect(cuda_card *card) {
    delete card;
}

bool describe(cuda_card *card, cuda_device *device, char *cause) {
    cudaDeviceProp properties = {};
    size_t free_bytes = 0, total_bytes = 0;
    cudaError_t status = card->open();
    if (status == cudaSuccess && !*device->name) {
        status = cudaGetDeviceProperties(&properties, card->index);
        (void)snprintf(device->name, sizeof device->name, "%s", properties.name);
    }
    if (status == cudaSuccess)
        status = cudaMemGetInfo(&free_bytes, &total_bytes);
    device->free_memory = static_cast<double>(free_bytes + card->on_device.idle_bytes);
    device->total_memory = static_cast<double>(total_bytes);
    card->lacked_memory |= status == cudaErrorMemoryAllocation;
    if (status != cudaSuccess)
        (void)snprintf(cause, CUDA_CAUSE_SIZE, "%s", cudaGetErrorString(status));
    return status == cudaSuccess;
}

bool lacked_memory(cuda_card *card) {
    return std::exchange(card->lacked_memory, false);
}

} // namespace

extern "C" __attribute__((visibility("default"))) const cuda_plugin krytherm_cuda_plugin = {
    CUDA_PLUGIN_INTERFACE, count_devices, connect,         disconnect, describe,
    lacked_memory,         open_backend,  &vendor_baseline};

void *cuda_backend::stage(size_t bytes) {
    const owned_by no_map(*this, 0);
    if (bytes > staging.bytes)
        staging = {allocate_bytes(2 * bytes, 1), 2 * bytes};
    return staging.array;
}
