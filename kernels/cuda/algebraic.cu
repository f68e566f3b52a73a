// The cycle of kernels/algebraic.h. A thread takes a row, so a half warp reads a slice's column in
// one piece. Each level takes four passes over its matrix, at 8 bytes an entry.
#include "kernels/cuda/backend.cuh"

namespace {

struct device_level : algebraic_level {
    float *b, *x, *smoothed;
};

__device__ __forceinline__ float row_product(const sliced &a, size_t i, const float *x, float own) {
    float sum = 0;
    for (int k = a.start[i / SLICE], end = a.start[i / SLICE + 1]; k < end; k++) {
        const size_t at = static_cast<size_t>(k) * SLICE + i % SLICE;
        sum += a.value[at] * (x[a.column[at]] - own);
    }
    return sum;
}

// Sets b, from a vector in double or as P' r, and takes the smoothing step from zero.
__global__ void enter_kernel(device_state *state, device_level level, const double *input,
                             sliced restriction, const float *residual) {
    if (halted(state))
        return;
    for (size_t i = first_entry(); i < static_cast<size_t>(level.rows); i += entry_stride()) {
        level.b[i] =
            input ? static_cast<float>(input[i]) : row_product(restriction, i, residual, 0);
        if (level.inverse_l1)
            level.smoothed[i] = ALGEBRAIC_WEIGHT_OUTER * level.inverse_l1[i] * level.b[i];
    }
}

// out = x + w D^-1 (b - A x), or with w = 0 the residual b - A x
__global__ void sweep_kernel(device_state *state, device_level level, const float *x, float weight,
                             float *out) {
    if (halted(state))
        return;
    for (size_t i = first_entry(); i < static_cast<size_t>(level.rows); i += entry_stride()) {
        const float r = level.b[i] - level.row_sum[i] * x[i] - row_product(level.a, i, x, x[i]);
        out[i] = weight == 0 ? r : x[i] + weight * level.inverse_l1[i] * r;
    }
}

__global__ void correct_kernel(device_state *state, device_level level, const float *coarse) {
    if (halted(state))
        return;
    for (size_t i = first_entry(); i < static_cast<size_t>(level.rows); i += entry_stride())
        level.x[i] += row_product(level.prolongation, i, coarse, 0);
}

__global__ void direct_kernel(device_state *state, device_level level, const double *inverse) {
    const size_t n = level.rows;
    for (size_t i = first_entry(); i < n && !halted(state); i += entry_stride()) {
        double sum = 0;
        for (size_t j = 0; j < n; j++)
            sum += inverse[j * n + i] * level.b[j];
        level.x[i] = static_cast<float>(sum);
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

struct algebraic_cycle : linear_map {
    std::vector<device_level> levels;
    const double *inverse;
    double scale;

    algebraic_cycle(cuda_backend &be, const algebraic *host)
        : inverse(be.upload(host->direct_inverse, std::size(host->direct_inverse))),
          scale(host->scale) {
        for (int l = 0; l < host->count; l++) {
            const algebraic_level &from = host->level[l];
            const size_t length = in_whole_slices(from.rows);
            device_level level = {};
            level.rows = from.rows;
            level.b = be.zeros<float>(3 * length);
            level.x = level.b ? level.b + length : nullptr;
            level.smoothed = level.b ? level.x + length : nullptr;
            if (l + 1 < host->count) {
                level.a = upload_sliced(be, from.a);
                level.restriction = upload_sliced(be, from.restriction);
                level.prolongation = upload_sliced(be, from.prolongation);
                level.row_sum = be.upload(from.row_sum, length);
                level.inverse_l1 = be.upload(from.inverse_l1, length);
            }
            levels.push_back(level);
        }
    }

    static void sweep(cuda_backend &be, const device_level &level, const float *x, float weight,
                      float *out) {
        be.launch(sweep_kernel, level.rows, level, x, weight, out);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        const size_t last = levels.size() - 1;
        be.launch(enter_kernel, be.length, levels[0], x, sliced{}, nullptr);
        for (size_t l = 0; l < last; l++) {
            const device_level &level = levels[l];
            sweep(be, level, level.smoothed, ALGEBRAIC_WEIGHT_INNER, level.x);
            sweep(be, level, level.x, 0, level.smoothed);
            be.launch(enter_kernel, levels[l + 1].rows, levels[l + 1], nullptr, level.restriction,
                      level.smoothed);
        }
        be.launch(direct_kernel, levels[last].rows, levels[last], inverse);
        for (size_t l = last; l-- > 0;) {
            const device_level &level = levels[l];
            be.launch(correct_kernel, level.rows, level, levels[l + 1].x);
            sweep(be, level, level.x, ALGEBRAIC_WEIGHT_INNER, level.smoothed);
            sweep(be, level, level.smoothed, ALGEBRAIC_WEIGHT_OUTER, level.x);
        }
        be.launch(leave_kernel, be.length, be.length, scale, levels[0].x, y, with, to);
    }
};

} // namespace

linear_map *algebraic_map(cuda_backend &be, map_source source) {
    return be.make<algebraic_cycle>(source.aggregates);
}
