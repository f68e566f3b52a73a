// The product on a solid grid, and the cycle of kernels/strip_multigrid.h. A thread takes a row, so
// a half warp reads a strip's coefficient, and each of its neighbours, in one piece.
#include "kernels/cuda/algebraic.cuh"
#include "kernels/cuda/strips.cuh"

namespace {

template <class Block, class Real>
__device__ __forceinline__ Real row_product(const device_strips<Block> &a, size_t p,
                                            const Real *__restrict__ x) {
    const Block &block = a.block[a.block_of[p / STRIP]];
    const size_t lane = p % STRIP;
    const Real own = x[p];
    Real sum = block.entry[STENCIL_CENTRE][lane] * own;
    for (int k = 0; k < STENCIL_POINTS; k++)
        if (k != STENCIL_CENTRE)
            sum += block.entry[k][lane] *
                   ((x + lane)[neighbour_dof(&a.neighbours[p / STRIP], k)] - own);
    return sum;
}

// 19 bytes a node, and 216 for a strip with a block of its own
__global__ void strips_kernel(device_state *state, device_strips<strip_block> a, const double *x,
                              double *y, const double *with, dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < a.dofs; p += entry_stride())
        add_dots(&sums, with, p, y[p] = row_product(a, p, x));
    finish_dots(state, sums, to);
}

struct strip_product : linear_map {
    device_strips<strip_block> a;
    strip_block *own = nullptr;

    strip_product(cuda_backend &be, map_source source)
        : a{be.length, be.latest(source.strips->layout->neighbours, be.length / STRIP),
            be.latest(source.strips->table->block_of, be.length / STRIP), nullptr} {
        strip_product::refresh(be, source);
    }

    void refresh(cuda_backend &be, map_source source) override {
        a.block =
            be.latest(source.strips->block, static_cast<size_t>(source.strips->table->blocks), own);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        be.launch(strips_kernel, be.length, a, x, y, with, to);
    }
};

__device__ __forceinline__ float inverse_l1(const solid_level &level, size_t p) {
    return level.block[level.block_of[p / STRIP]].inverse_l1[p % STRIP];
}

// Sets b, from a vector in double or as P' r, and takes the smoothing step from zero.
__global__ void enter_strips_kernel(device_state *state, solid_level level, const double *input,
                                    strip_transfer restriction, const float *residual) {
    if (halted(state))
        return;
    for (size_t p = first_entry(); p < level.dofs; p += entry_stride()) {
        level.b[p] =
            input ? static_cast<float>(input[p]) : transfer_entry(&restriction, p, residual);
        if (level.block)
            level.smoothed[p] = SMOOTHING_WEIGHT_OUTER * inverse_l1(level, p) * level.b[p];
    }
}

// out = x + w D^-1 (b - A x), or with w = 0 the residual b - A x
__global__ void sweep_strips_kernel(device_state *state, solid_level level, const float *x,
                                    float weight, float *out) {
    if (halted(state))
        return;
    for (size_t p = first_entry(); p < level.dofs; p += entry_stride()) {
        const float r = level.b[p] - row_product(level, p, x);
        out[p] = weight == 0 ? r : x[p] + weight * inverse_l1(level, p) * r;
    }
}

__global__ void correct_strips_kernel(device_state *state, solid_level level, const float *coarse,
                                      float scale) {
    if (halted(state))
        return;
    for (size_t p = first_entry(); p < level.dofs; p += entry_stride())
        level.x[p] =
            (level.block ? level.x[p] : 0) + scale * transfer_entry(&level.prolongation, p, coarse);
}

strip_transfer upload_transfer(cuda_backend &be, strip_transfer p) {
    p.term = be.upload(p.term, static_cast<size_t>(p.strips) * static_cast<size_t>(p.terms));
    p.block = be.upload(p.block, static_cast<size_t>(p.blocks));
    return p;
}

solid_level upload_level(cuda_backend &be, const strip_level &from) {
    const auto strips = static_cast<size_t>(from.strips);
    solid_level level = {};
    level.dofs = strips * STRIP;
    level.restriction = upload_transfer(be, from.restriction);
    level.prolongation = upload_transfer(be, from.prolongation);
    if (from.blocks > 0) {
        level.neighbours = be.upload(from.neighbours, strips);
        level.block_of = be.upload(from.block_of, strips);
        level.block = be.upload(from.block, static_cast<size_t>(from.blocks));
    }
    return with_vectors(be, level);
}

struct strip_cycle : linear_map {
    algebraic_cycle aggregates;
    std::vector<solid_level> levels;

    strip_cycle(cuda_backend &be, const strip_multigrid *host) : aggregates(be, host->last) {
        if (host->on_device > 0)
            levels = take_levels(be, be.solid_levels);
        for (int l = host->on_device; l + 1 < host->count; l++)
            levels.push_back(upload_level(be, host->level[l]));
        solid_level last = {};
        last.dofs = static_cast<size_t>(aggregates.levels[0].rows);
        last.b = aggregates.levels[0].b;
        last.x = aggregates.levels[0].x;
        levels.push_back(last);
    }

    static void sweep(cuda_backend &be, const solid_level &level, const float *x, float weight,
                      float *out) {
        if (level.block)
            be.launch(sweep_strips_kernel, level.dofs, level, x, weight, out);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        const size_t last = levels.size() - 1;
        be.launch(enter_strips_kernel, be.length, levels[0], x, strip_transfer{}, nullptr);
        for (size_t l = 0; l < last; l++) {
            const solid_level &level = levels[l];
            sweep(be, level, level.smoothed, SMOOTHING_WEIGHT_INNER, level.x);
            sweep(be, level, level.x, 0, level.smoothed);
            be.launch(enter_strips_kernel, levels[l + 1].dofs, levels[l + 1], nullptr,
                      level.restriction, level.block ? level.smoothed : level.b);
        }
        aggregates.run(be, nullptr);
        for (size_t l = last; l-- > 0;) {
            const solid_level &level = levels[l];
            be.launch(correct_strips_kernel, level.dofs, level, levels[l + 1].x,
                      l + 1 == last ? static_cast<float>(aggregates.scale) : 1.0F);
            sweep(be, level, level.x, SMOOTHING_WEIGHT_INNER, level.smoothed);
            sweep(be, level, level.smoothed, SMOOTHING_WEIGHT_OUTER, level.x);
        }
        deliver_floats(be, 1, levels[0].x, y, with, to);
    }
};

} // namespace

linear_map *strips_map(cuda_backend &be, map_source source) {
    return be.make<strip_product>(source);
}

linear_map *strip_multigrid_map(cuda_backend &be, map_source source) {
    return be.make<strip_cycle>(source.strip_hierarchy);
}
