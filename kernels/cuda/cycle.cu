// The cycle of kernels/multigrid.h. Each step is a function of one dof. A large level takes a
// launch for each step; all the small ones together take a single block, with barriers between.
#include "kernels/cuda/cycle.cuh"

namespace {

constexpr size_t SMALL_LEVEL_DOFS = 4096;
constexpr int SMALL_LEVEL_THREADS = 512;

using level = plane_level;

struct direct_solve {
    int count;
    const size_t *dof;
    const double *inverse;
};

// With the bytes that each moves for a node of its level, on a line that repeats and on one that
// does not.
enum class step {
    smooth_from_zero, // 9, 33: both steps at once, into x
    residual,         // 13, 33: into spare
    restriction,      // 5, 11: into the next level's b
    correction,       // 10, 16: added to x
    smooth_inner,     // 13, 37: into spare
    smooth_outer,     // 13, 37: into x
};

__device__ __forceinline__ float residual_at(const level &l, node n, const float *x) {
    return l.b[n.at(0, 0).dof] - row_of_product(l.a, n, [=](address q) { return x[q.dof]; });
}

__device__ __forceinline__ float smoothed(const level &l, node n, const float *x, float weight) {
    const address p = n.at(0, 0);
    return x[p.dof] + weight * l.a.inverse_l1[p.shared] * residual_at(l, n, x);
}

__device__ __forceinline__ float smoothed_from_zero(const level &l, node n) {
    const address p = n.at(0, 0);
    auto first = [&](address q) {
        return SMOOTHING_WEIGHT_OUTER * l.a.inverse_l1[q.shared] * l.b[q.dof];
    };
    return first(p) + SMOOTHING_WEIGHT_INNER * l.a.inverse_l1[p.shared] *
                          (l.b[p.dof] - row_of_product(l.a, n, first));
}

// (P' r) at node (line, row) of the next level, whose coefficients are at p.
__device__ __forceinline__ float restricted(const level &l, int line, int row, ptrdiff_t p) {
    const grid_line *fine = &l.grid.line[l.lines.kept[line]];
    auto on_half = [&](int j) {
        const ptrdiff_t h = l.half[line].shared + j;
        return l.spare[fine->origin + j] + l.lines.backward[h] * l.spare[fine[-1].origin + j] +
               l.lines.forward[h] * l.spare[fine[1].origin + j];
    };
    const int j = l.rows.kept[row];
    return on_half(j) + l.rows.backward[p] * on_half(j - 1) + l.rows.forward[p] * on_half(j + 1);
}

// The next level's x on one of its lines, interpolated to row j of this level.
__device__ __forceinline__ float expanded(const level &l, const level &next, int line, int j) {
    const grid_line coarse = next.grid.line[line];
    const int row = l.rows.coarse[j];
    const ptrdiff_t p = coarse.origin + row, own = coarse.shared + row;
    if (row >= 0 && l.rows.kept[row] == j)
        return holds(coarse, row) ? next.x[p] : 0;
    return (holds(coarse, row) ? l.rows.forward[own] * next.x[p] : 0) +
           (holds(coarse, row + 1) ? l.rows.backward[own + 1] * next.x[p + 1] : 0);
}

// (P x) at node (i, j).
__device__ __forceinline__ float interpolated(const level &l, const level &next, int i, int j) {
    const int line = l.lines.coarse[i];
    if (line >= 0 && l.lines.kept[line] == i)
        return expanded(l, next, line, j);
    const grid_line west = l.half[line], east = l.half[line + 1];
    return (holds(west, j) ? l.lines.forward[west.shared + j] * expanded(l, next, line, j) : 0) +
           (holds(east, j) ? l.lines.backward[east.shared + j] * expanded(l, next, line + 1, j)
                           : 0);
}

template <step which> __device__ __forceinline__ void take(const level &l, const level &next) {
    const device_grid &grid = which == step::restriction ? next.grid : l.grid;
    for_each_node(grid, [&](size_t p, node n) {
        [[maybe_unused]] const int line = static_cast<int>(n.line - grid.line);
        if constexpr (which == step::smooth_from_zero)
            l.x[p] = smoothed_from_zero(l, n);
        else if constexpr (which == step::residual)
            l.spare[p] = residual_at(l, n, l.x);
        else if constexpr (which == step::restriction)
            next.b[p] = holds(*n.line, n.row) ? restricted(l, line, n.row, n.at(0, 0).shared) : 0;
        else if constexpr (which == step::correction)
            l.x[p] += holds(*n.line, n.row) ? interpolated(l, next, line, n.row) : 0;
        else if constexpr (which == step::smooth_inner)
            l.spare[p] = smoothed(l, n, l.x, SMOOTHING_WEIGHT_INNER);
        else
            l.x[p] = smoothed(l, n, l.spare, SMOOTHING_WEIGHT_OUTER);
    });
}

template <step which> __global__ void step_kernel(device_state *state, level l, level next) {
    if (!halted(state))
        take<which>(l, next);
}

template <step which> __device__ __forceinline__ void take_in_block(const level *l) {
    take<which>(l[0], l[1]);
    __syncthreads();
}

__global__ void __launch_bounds__(SMALL_LEVEL_THREADS, 1)
    small_levels_kernel(device_state *state, const level *first, const level *last,
                        direct_solve direct) {
    if (halted(state))
        return;
    for (const level *l = first; l < last; l++) {
        take_in_block<step::smooth_from_zero>(l);
        take_in_block<step::residual>(l);
        take_in_block<step::restriction>(l);
    }
    if (const int i = static_cast<int>(threadIdx.x); i < direct.count) {
        double sum = 0;
        for (int j = 0; j < direct.count; j++) // the inverse is symmetric: read it by columns
            sum += direct.inverse[j * direct.count + i] * last->b[direct.dof[j]];
        last->x[direct.dof[i]] = static_cast<float>(sum);
    }
    __syncthreads();
    for (const level *l = last - 1; l >= first; l--) {
        take_in_block<step::correction>(l);
        take_in_block<step::smooth_inner>(l);
        take_in_block<step::smooth_outer>(l);
    }
}

// 12 bytes a node
__global__ void narrow_kernel(device_state *state, size_t n, const double *x, float *b) {
    for (size_t p = first_entry(); p < n && !halted(state); p += entry_stride())
        b[p] = static_cast<float>(x[p]);
}

// The first level's last step, out in double with the dots: 17 or 41 bytes a node, and 8 for `with`
__global__ void finish_kernel(device_state *state, level l, double *y, const double *with,
                              dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for_each_node(l.grid, [&](size_t p, node n) {
        add_dots(&sums, with, p, y[p] = smoothed(l, n, l.spare, SMOOTHING_WEIGHT_OUTER));
    });
    finish_dots(state, sums, to);
}

coarsening upload_coarsening(cuda_backend &be, const coarsening &c, int fine_count, size_t dofs) {
    return {c.count, be.upload(c.kept, static_cast<size_t>(c.count)),
            be.upload(c.coarse, static_cast<size_t>(fine_count)), be.upload(c.backward, dofs),
            be.upload(c.forward, dofs)};
}

level upload_level(cuda_backend &be, const multigrid_level *host, bool is_last) {
    const size_t dofs = host->layout.dofs, stored = host->layout.coefficients;
    level l = {};
    l.grid = upload_grid(be, host->layout);
    l.b = be.zeros<float>(dofs);
    l.x = be.zeros<float>(dofs);
    if (is_last)
        return l;
    const level_matrix &a = host->a;
    l.spare = be.zeros<float>(dofs);
    l.a = {be.upload(a.row_sum, stored),    be.upload(a.north, stored),
           be.upload(a.east, stored),       be.upload(a.north_east, stored),
           be.upload(a.south_east, stored), be.upload(a.inverse_l1, stored)};
    l.half = upload_lines(be, host->half);
    l.lines = upload_coarsening(be, host->lines, host->layout.lines, host->half.coefficients);
    l.rows = upload_coarsening(be, host->rows, host->layout.rows, host[1].layout.coefficients);
    return l;
}

struct cycle : linear_map {
    std::vector<level> levels;
    const level *on_device;
    size_t first_small = 1;
    direct_solve direct;

    cycle(cuda_backend &be, const multigrid *host) {
        if (host->on_device > 0)
            levels = take_levels(be, be.plane_levels);
        for (int l = host->on_device; l < host->count; l++)
            levels.push_back(upload_level(be, &host->level[l], l == host->count - 1));
        while (first_small + 1 < levels.size() && levels[first_small].grid.dofs > SMALL_LEVEL_DOFS)
            first_small++;
        on_device = be.upload(levels);
        const auto count = static_cast<size_t>(host->direct_count);
        direct = {host->direct_count, be.upload(host->direct_dof, count),
                  be.upload(host->direct_inverse, count * count)};
    }

    template <step which> void queue(cuda_backend &be, size_t l) const {
        be.launch(step_kernel<which>, levels[l + (which == step::restriction)].grid.dofs, levels[l],
                  levels[l + 1]);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        be.launch(narrow_kernel, be.length, be.length, x, levels[0].b);
        for (size_t l = 0; l < first_small; l++) {
            queue<step::smooth_from_zero>(be, l);
            queue<step::residual>(be, l);
            queue<step::restriction>(be, l);
        }
        be.launch_blocks(small_levels_kernel, 1, SMALL_LEVEL_THREADS, on_device + first_small,
                         on_device + levels.size() - 1, direct);
        for (size_t l = first_small; l-- > 0;) {
            queue<step::correction>(be, l);
            queue<step::smooth_inner>(be, l);
            if (l > 0)
                queue<step::smooth_outer>(be, l);
        }
        be.launch(finish_kernel, be.length, levels[0], y, with, to);
    }
};

} // namespace

linear_map *multigrid_map(cuda_backend &be, map_source source) {
    return be.make<cycle>(source.hierarchy);
}
