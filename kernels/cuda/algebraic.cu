// The cycle of kernels/algebraic.h. A thread takes a row, so a half warp reads a slice's column in
// one piece. Each level takes four passes over its matrix, at 8 bytes an entry.
#include "kernels/cuda/algebraic.cuh"

namespace {

using device_level = algebraic_cycle::level;

__device__ __forceinline__ float row_product(const sliced &a, size_t i, const float *x, float own) {
    float sum = 0;
    for (int k = a.start[i / SLICE], end = a.start[i / SLICE + 1]; k < end; k++) {
        const size_t at = static_cast<size_t>(k) * SLICE + i % SLICE;
        sum += a.value[at] * (x[a.column[at]] - own);
    }
    return sum;
}

constexpr int SMALL_LEVEL_ROWS = 2048, SMALL_LEVEL_THREADS = 512;

// Sets b, if it is given a vector in double or P' and r, and takes the smoothing step from zero.
__device__ __forceinline__ void enter(const device_level &level, const double *input,
                                      const sliced &restriction, const float *residual) {
    for (size_t i = first_entry(); i < static_cast<size_t>(level.rows); i += entry_stride()) {
        if (input || residual)
            level.b[i] =
                input ? static_cast<float>(input[i]) : row_product(restriction, i, residual, 0);
        if (level.inverse_l1)
            level.smoothed[i] = ALGEBRAIC_WEIGHT_OUTER * level.inverse_l1[i] * level.b[i];
    }
}

// out = x + w D^-1 (b - A x), or with w = 0 the residual b - A x
__device__ __forceinline__ void smooth(const device_level &level, const float *x, float weight,
                                       float *out) {
    for (size_t i = first_entry(); i < static_cast<size_t>(level.rows); i += entry_stride()) {
        const float r = level.b[i] - level.row_sum[i] * x[i] - row_product(level.a, i, x, x[i]);
        out[i] = weight == 0 ? r : x[i] + weight * level.inverse_l1[i] * r;
    }
}

__device__ __forceinline__ void correct(const device_level &level, const float *coarse) {
    for (size_t i = first_entry(); i < static_cast<size_t>(level.rows); i += entry_stride())
        level.x[i] += row_product(level.prolongation, i, coarse, 0);
}

__global__ void enter_kernel(device_state *state, device_level level, const double *input,
                             sliced restriction, const float *residual) {
    if (!halted(state))
        enter(level, input, restriction, residual);
}

__global__ void sweep_kernel(device_state *state, device_level level, const float *x, float weight,
                             float *out) {
    if (!halted(state))
        smooth(level, x, weight, out);
}

__global__ void correct_kernel(device_state *state, device_level level, const float *coarse) {
    if (!halted(state))
        correct(level, coarse);
}

// All the small levels take a single block, with barriers between their steps.
__global__ void __launch_bounds__(SMALL_LEVEL_THREADS, 1)
    small_levels_kernel(device_state *state, const device_level *first, const device_level *last,
                        const double *inverse) {
    if (halted(state))
        return;
    for (const device_level *l = first; l < last; l++) {
        smooth(*l, l->smoothed, ALGEBRAIC_WEIGHT_INNER, l->x);
        __syncthreads();
        smooth(*l, l->x, 0, l->smoothed);
        __syncthreads();
        enter(l[1], nullptr, l->restriction, l->smoothed);
        __syncthreads();
    }
    const size_t n = last->rows;
    for (size_t i = first_entry(); i < n; i += entry_stride()) {
        double sum = 0;
        for (size_t j = 0; j < n; j++)
            sum += inverse[j * n + i] * last->b[j];
        last->x[i] = static_cast<float>(sum);
    }
    for (const device_level *l = last; l > first; l--) {
        __syncthreads();
        correct(l[-1], l->x);
        __syncthreads();
        smooth(l[-1], l[-1].x, ALGEBRAIC_WEIGHT_INNER, l[-1].smoothed);
        __syncthreads();
        smooth(l[-1], l[-1].smoothed, ALGEBRAIC_WEIGHT_OUTER, l[-1].x);
    }
}

__global__ void leave_kernel(device_state *state, size_t n, double scale, const float *x, double *y,
                             const double *with, dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < n; p += entry_stride())
        add_dots(&sums, with, p, y[p] = scale * x[p]);
    finish_dots(state, sums, to);
}

sliced upload_sliced(cuda_backend &be, const sliced &a) {
    const size_t entries = static_cast<size_t>(a.start[a.slices]) * SLICE;
    return {a.slices, be.upload(a.start, static_cast<size_t>(a.slices) + 1),
            be.upload(a.column, entries), be.upload(a.value, entries)};
}

void sweep(cuda_backend &be, const device_level &level, const float *x, float weight, float *out) {
    be.launch(sweep_kernel, level.rows, level, x, weight, out);
}

} // namespace

algebraic_cycle::algebraic_cycle(cuda_backend &be, const algebraic *host)
    : inverse(be.upload(host->direct_inverse, std::size(host->direct_inverse))),
      scale(host->scale) {
    const std::vector<algebraic_level> built =
        be.algebraic_levels ? take_levels(be, be.algebraic_levels) : std::vector<algebraic_level>();
    for (int l = 0; l < host->count; l++) {
        const algebraic_level &from = host->level[l];
        const size_t length = in_whole_slices(from.rows);
        level to = {};
        to.rows = from.rows;
        to.b = be.zeros<float>(3 * length);
        to.x = to.b ? to.b + length : nullptr;
        to.smoothed = to.b ? to.x + length : nullptr;
        if (l < host->on_device) {
            static_cast<algebraic_level &>(to) = built[l];
        } else if (l + 1 < host->count) {
            to.a = upload_sliced(be, from.a);
            to.restriction = upload_sliced(be, from.restriction);
            to.prolongation = upload_sliced(be, from.prolongation);
            to.row_sum = be.upload(from.row_sum, length);
            to.inverse_l1 = be.upload(from.inverse_l1, length);
        }
        levels.push_back(to);
    }
    while (first_small + 1 < levels.size() && levels[first_small].rows > SMALL_LEVEL_ROWS)
        first_small++;
    on_device = be.upload(levels);
}

void algebraic_cycle::run(cuda_backend &be, const double *input) {
    be.launch(enter_kernel, levels[0].rows, levels[0], input, sliced{}, nullptr);
    for (size_t l = 0; l < first_small; l++) {
        const level &own = levels[l];
        sweep(be, own, own.smoothed, ALGEBRAIC_WEIGHT_INNER, own.x);
        sweep(be, own, own.x, 0, own.smoothed);
        be.launch(enter_kernel, levels[l + 1].rows, levels[l + 1], nullptr, own.restriction,
                  own.smoothed);
    }
    be.launch_blocks(small_levels_kernel, 1, SMALL_LEVEL_THREADS, on_device + first_small,
                     on_device + levels.size() - 1, inverse);
    for (size_t l = first_small; l-- > 0;) {
        const level &own = levels[l];
        be.launch(correct_kernel, own.rows, own, levels[l + 1].x);
        sweep(be, own, own.x, ALGEBRAIC_WEIGHT_INNER, own.smoothed);
        sweep(be, own, own.smoothed, ALGEBRAIC_WEIGHT_OUTER, own.x);
    }
}

void algebraic_cycle::apply(cuda_backend &be, const double *x, double *y, const double *with,
                            dot_targets to) {
    run(be, x);
    deliver_floats(be, scale, levels[0].x, y, with, to);
}

void deliver_floats(cuda_backend &be, double scale, const float *x, double *y, const double *with,
                    dot_targets to) {
    be.launch(leave_kernel, be.length, be.length, scale, x, y, with, to);
}

linear_map *algebraic_map(cuda_backend &be, map_source source) {
    return be.make<algebraic_cycle>(source.aggregates);
}
