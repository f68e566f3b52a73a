// The stages of kernels/setup/plane.h, with a thread for each node. A line that repeats is passed
// over. On any other, all the stages of a level move about 300 bytes a node.
#include "kernels/cuda/cycle.cuh"
#include "kernels/setup/plane.h"

namespace {

struct plane_builder : hierarchy_builder<plane_level> {
    // The level at hand, with its arrays on the device.
    grid_layout layout = {};
    stencil a = {};
    plane_level level = {};

    using hierarchy_builder::hierarchy_builder;
};

plane_builder &builder_of(cuda_backend &be) {
    return *static_cast<plane_builder *>(be.plane_levels);
}

__global__ void round_kernel(device_state * /*state*/, device_grid grid, stencil a,
                             level_matrix to) {
    for_each_node(grid, [&](size_t /*p*/, node n) {
        if (n.line->repeats)
            return;
        round_couplings(a, to, n.at(0, 0).shared);
        to.inverse_l1[n.at(0, 0).shared] = inverse_l1_at(a, n.at(0, 0).shared, n.at(-1, 0).shared);
    });
}

__global__ void strength_kernel(device_state * /*state*/, device_grid grid, level_matrix a,
                                float *of_line, float *of_row) {
    for_each_node(grid, [&](size_t /*p*/, node n) {
        if (!holds(*n.line, n.row))
            return;
        const node_strength own = strength_at(a, n.at(0, 0).shared, n.at(-1, 0).shared);
        lower_to(&of_line[n.line - grid.line], own.of_line);
        lower_to(&of_row[n.row], own.of_row);
    });
}

enum class stage { across_lines, thin_lines, across_rows, thin_rows };

template <stage which>
__global__ void stage_kernel(device_state * /*state*/, device_grid grid,
                             const multigrid_level *level, stencil from, stencil to) {
    for_each_node(grid, [&](size_t /*p*/, node n) {
        const int line = static_cast<int>(n.line - grid.line);
        if (!holds(*n.line, n.row))
            return;
        if (which == stage::across_lines && needs_shares(level, line))
            interpolate_across_line(level, &from, line, n.row);
        if (which == stage::thin_lines && !n.line->repeats)
            thin_lines(level, &from, line, n.row, &to);
        if (which == stage::across_rows && !level[1].layout.line[line].repeats)
            interpolate_across_row(level, &from, line, n.row);
        if (which == stage::thin_rows && !n.line->repeats)
            thin_rows(level, &from, line, n.row, &to);
    });
}

grid_layout on_grid(grid_layout layout, const device_grid &grid) {
    layout.line = const_cast<grid_line *>(grid.line);
    return layout;
}

stencil zero_stencil(cuda_backend &be, size_t stored) {
    return {nullptr,
            be.zeros<double>(stored),
            be.zeros<double>(stored),
            be.zeros<double>(stored),
            be.zeros<double>(stored),
            be.zeros<double>(stored)};
}

coarsening with_zero_shares(cuda_backend &be, const coarsening &c, int fine_count, size_t stored) {
    return {c.count, be.upload(c.kept, static_cast<size_t>(c.count)),
            be.upload(c.coarse, static_cast<size_t>(fine_count)), be.zeros<float>(stored),
            be.zeros<float>(stored)};
}

void start_level(cuda_backend &be, plane_builder &b, const grid_layout &layout, device_grid grid) {
    const owned_by map(be, b.kept);
    const size_t stored = layout.coefficients;
    plane_level &l = b.level = {};
    l.grid = grid;
    for (float **array :
         {&l.a.row_sum, &l.a.north, &l.a.east, &l.a.north_east, &l.a.south_east, &l.a.inverse_l1})
        *array = be.zeros<float>(stored);
    for (float **array : {&l.b, &l.x, &l.spare})
        *array = be.zeros<float>(layout.dofs);
    b.layout = on_grid(layout, grid);
    be.launch(round_kernel, grid.dofs, grid, b.a, l.a);
}

void download(cuda_backend &be, const stencil &host, const stencil &device) {
    for (auto array : {&stencil::row_sum, &stencil::north, &stencil::east, &stencil::north_east,
                       &stencil::south_east})
        be.copy(host.*array, device.*array, host.layout->coefficients * sizeof(double),
                cudaMemcpyDeviceToHost);
    be.wait();
}

void coarsen(cuda_backend &be, plane_builder &b, const multigrid_level *host,
             const stencil *coarse) {
    const owned_by map(be, b.kept);
    const device_grid half_grid = upload_grid(be, host->half),
                      next_grid = upload_grid(be, host[1].layout);
    plane_level &l = b.level;
    l.half = half_grid.line;
    l.lines = with_zero_shares(be, host->lines, host->layout.lines, host->half.coefficients);
    l.rows = with_zero_shares(be, host->rows, host->layout.rows, host[1].layout.coefficients);
    b.levels.push_back(l);

    const owned_by scratch(be, b.scratch);
    multigrid_level both[2] = {{b.layout, l.a, on_grid(host->half, half_grid), l.lines, l.rows},
                               {}};
    both[1].layout = on_grid(host[1].layout, next_grid);
    const multigrid_level *level = be.upload(both, 2);
    stencil fine = b.a, half = zero_stencil(be, host->half.coefficients),
            next = zero_stencil(be, host[1].layout.coefficients);
    if (!be.ok())
        return;
    fine.layout = &level->layout;
    half.layout = &level->half;
    next.layout = &level[1].layout;
    be.launch(stage_kernel<stage::across_lines>, l.grid.dofs, l.grid, level, fine, half);
    be.launch(stage_kernel<stage::thin_lines>, half_grid.dofs, half_grid, level, fine, half);
    be.launch(stage_kernel<stage::across_rows>, half_grid.dofs, half_grid, level, half, next);
    be.launch(stage_kernel<stage::thin_rows>, next_grid.dofs, next_grid, level, half, next);
    b.a = next;
    if (coarse)
        download(be, *coarse, next);
    else
        start_level(be, b, host[1].layout, next_grid);
}

} // namespace

void cuda_begin_plane(backend *base, const stencil *a) {
    cuda_backend &be = cuda(base);
    be.guarded([&] {
        be.plane_levels = be.make<plane_builder>();
        plane_builder &b = builder_of(be);
        const owned_by scratch(be, b.owner = b.scratch);
        for (auto array : {&stencil::row_sum, &stencil::north, &stencil::east, &stencil::north_east,
                           &stencil::south_east})
            b.a.*array = be.latest(a->*array, a->layout->coefficients);
        const owned_by map(be, b.kept);
        start_level(be, b, *a->layout, upload_grid(be, *a->layout));
    });
}

void cuda_measure_plane(backend *base, float *const strength[2]) {
    cuda_backend &be = cuda(base);
    if (!be.ok())
        return;
    const plane_builder &b = builder_of(be);
    const owned_by scratch(be, b.scratch);
    const auto lines = static_cast<size_t>(b.layout.lines),
               rows = static_cast<size_t>(b.layout.rows);
    float *of_line = be.upload(strength[0], lines), *of_row = be.upload(strength[1], rows);
    be.launch(strength_kernel, b.level.grid.dofs, b.level.grid, b.level.a, of_line, of_row);
    be.copy(strength[0], of_line, lines * sizeof(float), cudaMemcpyDeviceToHost);
    be.copy(strength[1], of_row, rows * sizeof(float), cudaMemcpyDeviceToHost);
    be.wait();
}

void cuda_coarsen_plane(backend *base, const multigrid_level *level, const stencil *coarse) {
    cuda_backend &be = cuda(base);
    be.guarded([&] { coarsen(be, builder_of(be), level, coarse); });
}
