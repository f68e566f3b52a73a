// The CUDA back end on the host's side: all that it has taken from its card.
#pragma once

#include "kernels/cuda/card.cuh"
#include "kernels/cuda/device.cuh"

#include <memory>
#include <unordered_map>
#include <utility>
#include <vector>

struct cuda_backend;
template <class Level> struct hierarchy_builder;

// Anything that a back end keeps until it is closed.
struct possession {
    possession() = default;
    possession(const possession &) = delete;
    possession &operator=(const possession &) = delete;
    virtual ~possession() = default;
    int owner = 0; // the number of the map that it goes with, or 0
};

struct linear_map : possession {
    virtual void apply(cuda_backend &be, const double *x, double *y, const double *with,
                       dot_targets to) = 0;
    virtual void refresh(cuda_backend &be, map_source source);
};

struct loop_state {
    loop_rule rule;
    int batch_size, iterations;
    bool replayable;
    cudaGraphExec_t replay;
};

// The device's copy of one of the host's arrays, which it finds by the host's address.
struct twin {
    void *device = nullptr;
    size_t bytes = 0;
    bool is_current = false; // and the host's array lives on, so maps may use this in its place
    bool is_ahead = false;   // it was written here, and the host has not got it
    long revision = -1;
    std::vector<char> seen; // what the host had, if only a comparison can tell of changes
};

struct cuda_backend : backend {
    cuda_card *card = nullptr;
    cudaStream_t stream = nullptr; // the card's
    device_state *state = nullptr;
    loop_state loop = {};
    struct dense_library *dense = nullptr; // made at its first use
    struct allocation {
        void *array;
        size_t bytes;
        int owner;
    };
    std::vector<allocation> allocations;
    int maps_made = 0, owner = 0; // of what is made now
    struct {
        void *array;
        size_t bytes;
    } staging = {};
    std::vector<std::unique_ptr<possession>> possessions;
    std::unordered_map<const void *, twin> twins;
    std::unordered_map<const void *, struct device_form *> forms; // by their runs
    struct kept_diagonal *diagonal = nullptr;
    hierarchy_builder<struct plane_level> *plane_levels = nullptr;
    hierarchy_builder<struct solid_level> *solid_levels = nullptr;
    hierarchy_builder<algebraic_level> *algebraic_levels = nullptr;
    host_assembler *assemble_on_host = nullptr;
    double *host_vectors[HOST_VECTORS] = {};

    bool ok() const {
        return !backend_failed(this);
    }
    // Keeps the first failure. Always false.
    bool fail(const char *call, const char *cause);
    bool check(cudaError_t status, const char *call);
    bool wait();

    // NULL after any failure, as is all that follows.
    void *allocate_bytes(size_t count, size_t size);
    // NULL too, and no failure, when the card has not so much.
    void *allocate_if_free(size_t bytes);
    // A download has arrived after the next wait, which must follow even after a failure.
    void copy(void *to, const void *from, size_t bytes, cudaMemcpyKind direction);
    void copy_to_pinned(void *pinned, const void *device, size_t bytes);
    void clear(void *device, size_t bytes);

    // Gives back all that goes with one map.
    void release(int of_owner);
    // Passes all that one map has to the one that is being made.
    void adopt(int of_owner);

    // Each of these may throw std::bad_alloc, and gives NULL for NULL.
    twin &twin_of(const void *host, size_t bytes);
    const twin *current_twin(const void *host) const;

    // Of an array that never changes.
    template <class T> T *constant(const T *host, size_t count) {
        if (!host)
            return nullptr;
        twin &own = twin_of(host, count * sizeof(T));
        if (!std::exchange(own.is_current, true))
            copy(own.device, host, own.bytes, cudaMemcpyHostToDevice);
        return static_cast<T *>(own.device);
    }

    // Of one whose `revision` rises whenever it changes.
    template <class T> T *revised(const T *host, size_t count, long revision) {
        twin &own = twin_of(host, count * sizeof(T));
        if (std::exchange(own.revision, revision) != revision)
            copy(own.device, host, own.bytes, cudaMemcpyHostToDevice);
        return static_cast<T *>(own.device);
    }

    // The current twin of a map's array, or else the map's own copy, which is made or rewritten.
    template <class T> T *latest(const T *host, size_t count, T *&own) {
        if (const twin *found = current_twin(host); found || !host)
            return host ? static_cast<T *>(found->device) : nullptr;
        own = own ? own : static_cast<T *>(allocate_bytes(count, sizeof(T)));
        rewrite(own, host, count);
        return own;
    }

    template <class T> T *latest(const T *host, size_t count) {
        T *own = nullptr;
        return latest(host, count, own);
    }

    // Device memory for a few numbers on their way, valid until the next call.
    void *stage(size_t bytes);

    template <class T> T *unset(size_t count) {
        return static_cast<T *>(allocate_bytes(count, sizeof(T)));
    }

    template <class T> T *zeros(size_t count) {
        auto *array = static_cast<T *>(allocate_bytes(count, sizeof(T)));
        clear(array, count * sizeof(T));
        return array;
    }

    template <class T> T *upload(const T *host, size_t count) {
        auto *array = static_cast<T *>(allocate_bytes(count, sizeof(T)));
        copy(array, host, count * sizeof(T), cudaMemcpyHostToDevice);
        return array;
    }

    template <class T> void rewrite(const T *device, const T *host, size_t count) {
        copy(const_cast<T *>(device), host, count * sizeof(T), cudaMemcpyHostToDevice);
    }

    // Waits for it.
    template <class T> void download(T *host, const T *device, size_t count) {
        copy(host, device, count * sizeof(T), cudaMemcpyDeviceToHost);
        wait();
    }

    template <class T> T *upload(const std::vector<T> &host) {
        return upload(host.data(), host.size());
    }

    // Throws std::bad_alloc, which `guarded` catches.
    template <class T, class... Arguments> T *make(Arguments... arguments) {
        auto made = std::make_unique<T>(*this, arguments...);
        T *kept = made.get();
        kept->owner = owner;
        possessions.push_back(std::move(made));
        return kept;
    }

    // No exception may reach the C code that calls us.
    template <class Work> void guarded(Work work) {
        try {
            if (ok())
                work();
        } catch (const std::bad_alloc &) {
            backend_lacks_memory(this);
        }
    }

    // Every kernel takes the device's state first.
    template <class... Parameters, class... Arguments>
    void launch_blocks(void (*kernel)(device_state *, Parameters...), unsigned blocks,
                       unsigned block_threads, Arguments... arguments) {
        cudaLaunchConfig_t config = {};
        config.gridDim = dim3(blocks);
        config.blockDim = dim3(block_threads);
        config.stream = stream;
        if (ok())
            check(cudaLaunchKernelEx(&config, kernel, state, arguments...), "a kernel launch");
    }

    // The grid follows from `entries` alone, never from the card, which keeps sums repeatable.
    template <class Kernel, class... Arguments>
    void launch(Kernel kernel, size_t entries, Arguments... arguments) {
        size_t blocks = entries / (2 * BLOCK_THREADS) + 1;
        launch_blocks(kernel, blocks < MAX_BLOCKS ? static_cast<unsigned>(blocks) : MAX_BLOCKS,
                      BLOCK_THREADS, arguments...);
    }
};

// What is made while one of these lives goes with that owner.
struct owned_by {
    cuda_backend &be;
    const int before;

    owned_by(cuda_backend &of, int owner) : be(of), before(std::exchange(of.owner, owner)) {}
    owned_by(const owned_by &) = delete;
    owned_by &operator=(const owned_by &) = delete;
    ~owned_by() {
        be.owner = before;
    }
};

// What is made while one of these lives is given back at its end.
struct scratch_space : owned_by {
    const int own;

    explicit scratch_space(cuda_backend &of) : owned_by(of, ++of.maps_made), own(of.owner) {}
    ~scratch_space() {
        be.release(own);
    }
};

// Makes a call unless the back end has failed, and is true when it worked.
#define CALL(be, function, ...) ((be).ok() && (be).check(function(__VA_ARGS__), #function))

inline cuda_backend &cuda(backend *be) {
    return *static_cast<cuda_backend *>(be);
}

inline double *values(vector v) {
    return reinterpret_cast<double *>(v);
}

inline dot_targets targets_of(fused_dots dots) {
    return {dots.with ? dots.cross : NO_SCALAR, dots.square};
}

// backend.cu
double *cuda_host_vector(backend *be, host_vector_role role);

// vectors.cu
void cuda_assign(backend *be, scalar to, coefficient value);
void cuda_combine(backend *be, vector y, int count, const term *terms);
void cuda_dot(backend *be, vector x, vector y, scalar to);
void cuda_step(backend *be, coefficient alpha, vector d, vector q, vector x, vector r,
               fused_dots dots);
void cuda_extent(backend *be, vector x, scalar first);
void cuda_fill(backend *be, const dof_range *runs, size_t count, double value, vector v);
void cuda_pick(backend *be, vector v, const int *dofs, int count, double *host);
void cuda_put(backend *be, const double *host, const int *dofs, int count, vector v);
// y = x with dots. The vendor's routines cannot see a halt, so their output comes through here.
void deliver(cuda_backend &be, const double *x, double *y, const double *with, dot_targets to);

// dense.cu
void cuda_least_squares(backend *be, vector first, int count, scalar gamma);
void cuda_polynomial_step(backend *be, const polynomial_blocks *v, int count, scalar gamma,
                          fused_dots dots);
void cuda_project(backend *be, vector first, int count, vector w, double *host);
void cuda_accumulate(backend *be, vector y, vector first, int count, const double *host);

// loop.cu
void cuda_loop(backend *be, const loop_rule *rule);
void cuda_advance(backend *be, int most, batch *done);
void end_loop(cuda_backend &be);

// sparsity.cu, assemble.cu, newton.cu and resident.cu
bool cuda_lay_out_rows(backend *be, const weak_form *form, row_allocator *allocate, csr *rows);
bool cuda_assemble(backend *be, const weak_form *form, const assembly *pass, vector u, vector datum,
                   vector residual);
bool cuda_bend_step(backend *be, const weak_form *form, vector from, vector to);
bool cuda_clip_step(backend *be, step_limits limits, vector from, vector to);
bool cuda_holds(backend *be, map_source a);
void cuda_retrieve(backend *be, map_source a);
bool cuda_has_drifted(backend *be, map_source a, double factor);
// After the host has assembled into it.
void forget_matrix(cuda_backend &be, const matrix_target &target);

// exchange.cu
void cuda_find_losses(backend *be, const exchange_network *network, long revision,
                      const double *power, double *loss);

// plane_setup.cu and solid_setup.cu
void cuda_begin_plane(backend *be, const stencil *a);
void cuda_measure_plane(backend *be, float *const strength[2]);
void cuda_coarsen_plane(backend *be, const multigrid_level *level, const stencil *coarse);
void cuda_begin_solid(backend *be, const strip_matrix *a, unsigned *unknowns);
void cuda_measure_solid(backend *be, float *const strength[3]);
void cuda_coarsen_solid(backend *be, const semicoarsening *step, bool is_smoothed);
void cuda_fetch_solid(backend *be, strip_block *blocks);

// algebraic_setup.cu
bool cuda_begin_algebraic(backend *be, const csr *a, value_range *diagonal);
void cuda_find_strong(backend *be, double sign, double threshold, aggregation *groups);
void cuda_find_nearest(backend *be, double sign, const int *aggregate_of, int *choice);
int cuda_coarsen_algebraic(backend *be, const algebraic_step *step);
void cuda_fetch_algebraic(backend *be, csr *a, bool values);

// One file for each family of maps.
using map_maker = linear_map *(cuda_backend &be, map_source source);
map_maker stencil_map, csr_map, diagonal_map, factors_map, multigrid_map, algebraic_map,
    elements_map, patterns_map, strips_map, strip_multigrid_map;
linear_map *with_exchange(cuda_backend &be, linear_map *matrix, const surface_exchange *exchange);
void multiply_entries(cuda_backend &be, const double *diagonal, const double *x, double *y,
                      const double *with, dot_targets to);

extern const cuda_baseline vendor_baseline;
