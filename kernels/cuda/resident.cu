// Matrices that were assembled on the device: finding them, bringing them to the host, and telling
// when they have moved away from their preconditioner.
#include "kernels/cuda/grid.cuh"

twin &cuda_backend::twin_of(const void *host, size_t bytes) {
    twin &own = twins[host];
    if (!own.device || own.bytes != bytes) {
        const owned_by no_map(*this, 0);
        own = {};
        own.device = allocate_bytes(bytes, 1);
        own.bytes = bytes;
    }
    return own;
}

const twin *cuda_backend::current_twin(const void *host) const {
    const auto found = twins.find(host);
    return found != twins.end() && found->second.is_current ? &found->second : nullptr;
}

struct kept_diagonal : possession {
    float *entry;
    double total = 0;
    device_grid grid = {}; // of a stencil

    explicit kept_diagonal(cuda_backend &be) : entry(be.zeros<float>(be.length)) {}
};

namespace {

// Calls visit(twin, host) for each array of values that the device has had.
template <class Visit> void for_each_twin(cuda_backend &be, map_source a, Visit visit) {
    const auto one = [&](void *host) {
        if (const auto found = be.twins.find(host); found != be.twins.end())
            visit(found->second, host);
    };
    const stencil *grid = a.kind == MAP_STENCIL                ? a.on_grid
                          : a.kind == MAP_NONSYMMETRIC_STENCIL ? a.whole_grid->symmetric
                                                               : nullptr;
    if (grid)
        for (double *array :
             {grid->row_sum, grid->north, grid->east, grid->north_east, grid->south_east})
            one(array);
    for (int k = 0; a.kind == MAP_NONSYMMETRIC_STENCIL && k < 9; k++)
        one(a.whole_grid->rest[k / 3][k % 3]);
    if (a.kind == MAP_STRIPS)
        one(a.strips->block);
    if (a.kind == MAP_CSR) {
        one(a.sparse->value);
        one(a.sparse->row_sum);
    }
}

// Adds to the count of entries that have drifted, and to the total.
__device__ __forceinline__ void compare(pair *sums, float *kept, double diagonal, double row_sum,
                                        double factor) {
    sums->first += has_drifted(*kept, diagonal, factor) ? 1 : 0;
    sums->second += row_sum;
    if (factor == 0)
        *kept = static_cast<float>(diagonal);
}

constexpr dot_targets drift_targets = {PROBE, PROBE + 1};

// 48 bytes a node
__global__ void stencil_drift_kernel(device_state *state, device_grid grid, stencil a, float *kept,
                                     double factor, dot_targets to) {
    pair sums = {0, 0};
    for_each_node(grid, [&](size_t p, node n) {
        const ptrdiff_t here = n.at(0, 0).shared;
        compare(&sums, &kept[p], STENCIL_DIAGONAL(a, here, n.at(-1, 0).shared), a.row_sum[here],
                factor);
    });
    finish_dots(state, sums, to);
}

// 224 bytes a node
__global__ void strips_drift_kernel(device_state *state, size_t lanes, const strip_block *block,
                                    float *kept, double factor, dot_targets to) {
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < lanes; p += entry_stride())
        compare(&sums, &kept[p], block_diagonal(&block[p / STRIP], p % STRIP),
                block[p / STRIP].entry[STENCIL_CENTRE][p % STRIP], factor);
    finish_dots(state, sums, to);
}

__global__ void rows_drift_kernel(device_state *state, csr a, float *kept, double factor,
                                  dot_targets to) {
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < static_cast<size_t>(a.rows); p += entry_stride()) {
        const int k = csr_find(&a, static_cast<int>(p), static_cast<int>(p));
        compare(&sums, &kept[p], k < 0 ? 0 : a.value[k], a.row_sum[p], factor);
    }
    finish_dots(state, sums, to);
}

template <class T> T *resident(const cuda_backend &be, const T *host) {
    return static_cast<T *>(be.current_twin(host)->device);
}

void queue_drift(cuda_backend &be, map_source a, double factor) {
    kept_diagonal &kept = *(be.diagonal = be.diagonal ? be.diagonal : be.make<kept_diagonal>());
    if (a.kind == MAP_STRIPS) {
        const size_t lanes = static_cast<size_t>(a.strips->table->blocks) * STRIP;
        be.launch(strips_drift_kernel, lanes, lanes, resident(be, a.strips->block), kept.entry,
                  factor, drift_targets);
    } else if (a.kind == MAP_CSR) {
        const csr &host = *a.sparse;
        const csr own = {host.rows, resident(be, host.start), resident(be, host.column),
                         resident(be, host.value), resident(be, host.row_sum)};
        be.launch(rows_drift_kernel, be.length, own, kept.entry, factor, drift_targets);
    } else {
        const stencil &host = *a.on_grid;
        const stencil own = {nullptr,
                             resident(be, host.row_sum),
                             resident(be, host.north),
                             resident(be, host.east),
                             resident(be, host.north_east),
                             resident(be, host.south_east)};
        kept.grid = kept.grid.chunks ? kept.grid : upload_grid(be, *host.layout);
        be.launch(stencil_drift_kernel, be.length, kept.grid, own, kept.entry, factor,
                  drift_targets);
    }
}

} // namespace

bool cuda_holds(backend *be, map_source a) {
    bool any = false;
    for_each_twin(cuda(be), a, [&](const twin &own, void * /*host*/) { any |= own.is_current; });
    return any;
}

void cuda_retrieve(backend *base, map_source a) {
    cuda_backend &be = cuda(base);
    bool any = false;
    for_each_twin(be, a, [&](twin &own, void *host) {
        any |= own.is_ahead;
        if (std::exchange(own.is_ahead, false))
            be.copy(host, own.device, own.bytes, cudaMemcpyDeviceToHost);
    });
    if (any)
        be.wait();
}

void forget_matrix(cuda_backend &be, const matrix_target &target) {
    const auto forget = [&](map_kind kind, const auto *matrix, auto member) {
        map_source a = {};
        a.kind = kind;
        a.*member = matrix;
        if (matrix)
            for_each_twin(
                be, a, [](twin &own, void * /*host*/) { own.is_current = own.is_ahead = false; });
    };
    forget(MAP_STENCIL, target.grid, &map_source::on_grid);
    forget(MAP_NONSYMMETRIC_STENCIL, target.whole_grid, &map_source::whole_grid);
    for (const strip_matrix *own : {target.strips, target.whole_strips})
        forget(MAP_STRIPS, own, &map_source::strips);
    for (const csr *own : {target.rows, target.whole_rows})
        forget(MAP_CSR, own, &map_source::sparse);
}

bool cuda_has_drifted(backend *base, map_source a, double factor) {
    cuda_backend &be = cuda(base);
    double found[2] = {0, 0};
    be.guarded([&] { queue_drift(be, a, factor); });
    be.ops->read(base, PROBE, 2, found);
    if (!be.ok())
        return true;
    const double before = be.diagonal->total;
    be.diagonal->total = factor == 0 ? found[1] : before;
    return found[0] > 0 || has_drifted(before, found[1], factor);
}
