// The steps of kernels/setup/strips.h, with a thread for each strip. The host finds the coarse
// strips that are alike; here each has its own block, of 216 bytes a node while it is built.
#include "kernels/cuda/strips.cuh"
#include "kernels/setup/strips.h"

namespace {

struct solid_builder : hierarchy_builder<solid_level> {
    strip_grid grid = {}; // the one at hand, with its arrays on the device

    using hierarchy_builder::hierarchy_builder;
};

solid_builder &builder_of(cuda_backend &be) {
    return *static_cast<solid_builder *>(be.solid_levels);
}

// All that the kernels of one step point to.
struct step_tables {
    semicoarsening step;
    strip_grid fine, coarse;
    coarsening planes;
};

__global__ void unknowns_kernel(device_state * /*state*/, int blocks, const strip_block *block,
                                unsigned *unknowns) {
    for_each_below(blocks, [&](int b) { unknowns[b] = unknowns_in(&block[b]); });
}

__global__ void smoother_kernel(device_state * /*state*/, int blocks, const strip_block *block,
                                smoother_block *to) {
    for_each_below(blocks, [&](int b) { round_block(&block[b], &to[b]); });
}

__global__ void strength_kernel(device_state * /*state*/, strip_layout layout, const int *block_of,
                                const strip_block *block, float *of_line, float *of_row,
                                float *of_plane) {
    for_each_below(layout.strips, [&](int s) {
        const block_strength own = measure_block(&block[block_of[s]]);
        const int *at = layout.position[s].at;
        lower_to(&of_line[at[ALONG_LINES]], own.least[ALONG_LINES]);
        lower_to(&of_plane[at[ALONG_PLANES]], own.least[ALONG_PLANES]);
        for (int lane = 0; lane < STRIP; lane++)
            lower_to(&of_row[at[ALONG_ROWS] + lane], own.across[ALONG_ROWS][lane]);
    });
}

__global__ void __launch_bounds__(BLOCK_THREADS, 1)
    shares_kernel(device_state * /*state*/, const semicoarsening *step) {
    for_each_below(step->fine->layout.strips, [&](int s) { interpolate_strip(step, s); });
}

__global__ void __launch_bounds__(BLOCK_THREADS, 1)
    galerkin_kernel(device_state * /*state*/, const semicoarsening *step) {
    const strip_grid *coarse = step->coarse;
    for_each_below(coarse->layout.strips, [&](int s) {
        if (!is_guard_strip(&coarse->layout, s))
            make_block(step, s, &coarse->a.block[s]);
    });
}

__global__ void transfer_kernel(device_state * /*state*/, const semicoarsening *step,
                                bool restricts, strip_transfer p) {
    for_each_below(p.blocks, [&](int k) {
        const int s = k / p.terms;
        const bool is_guard = s < GUARD_STRIPS || s >= p.strips - GUARD_STRIPS;
        p.term[k] = {is_guard ? 0 : make_term(step, restricts, s, k % p.terms, &p.block[k]), k};
    });
}

// A thread has much to do, so each takes only one of the `count`.
template <class Kernel, class... Arguments>
void launch_each(cuda_backend &be, Kernel kernel, int count, Arguments... arguments) {
    be.launch(kernel, 2 * static_cast<size_t>(count), arguments...);
}

// Without its blocks.
strip_grid upload_tables(cuda_backend &be, const solid_builder &b, const strip_layout &layout,
                         const block_table &table) {
    const auto strips = static_cast<size_t>(layout.strips);
    const auto lines = static_cast<size_t>(layout.size.at[ALONG_LINES]) *
                       static_cast<size_t>(layout.size.at[ALONG_PLANES]);
    strip_grid g = {};
    g.layout = layout;
    g.layout.line_start = be.upload(layout.line_start, lines + 1);
    g.layout.position = be.latest(layout.position, strips);
    g.table.blocks = table.blocks;
    g.unknowns = be.zeros<unsigned>(static_cast<size_t>(table.blocks));
    const owned_by map(be, b.kept);
    g.layout.neighbours = be.latest(layout.neighbours, strips);
    g.table.block_of = be.latest(table.block_of, strips);
    return g;
}

void find_lanes(cuda_backend &be, const strip_grid &g, unsigned *host) {
    launch_each(be, unknowns_kernel, g.table.blocks, g.table.blocks, g.a.block, g.unknowns);
    be.copy(host, g.unknowns, static_cast<size_t>(g.table.blocks) * sizeof *host,
            cudaMemcpyDeviceToHost);
    be.wait();
}

strip_transfer make_transfer(cuda_backend &be, const semicoarsening *step, bool restricts,
                             int strips) {
    strip_transfer p = {};
    p.strips = strips;
    p.terms = restricts ? int{MOST_TRANSFER_TERMS} : int{PROLONGATION_TERMS};
    p.blocks = strips * p.terms;
    p.term = be.zeros<transfer_term>(static_cast<size_t>(p.blocks));
    p.block = be.zeros<transfer_block>(static_cast<size_t>(p.blocks));
    launch_each(be, transfer_kernel, p.blocks, step, restricts, p);
    return p;
}

const semicoarsening *upload_step(cuda_backend &be, const semicoarsening &host,
                                  const strip_grid &fine, const strip_grid &coarse) {
    auto *at = static_cast<step_tables *>(be.allocate_bytes(1, sizeof(step_tables)));
    step_tables tables = {host, fine, coarse, *host.planes};
    tables.planes.kept = be.upload(host.planes->kept, static_cast<size_t>(host.planes->count));
    tables.planes.coarse =
        be.upload(host.planes->coarse, static_cast<size_t>(fine.layout.size.at[host.axis]));
    tables.step.share = be.zeros<shares>(strip_dofs(&fine.layout));
    if (!be.ok())
        return nullptr;
    tables.step.fine = &at->fine;
    tables.step.coarse = &at->coarse;
    tables.step.planes = &at->planes;
    tables.fine.a = {&at->fine.layout, &at->fine.table, fine.a.block};
    tables.coarse.a = {&at->coarse.layout, &at->coarse.table, coarse.a.block};
    be.rewrite(at, &tables, 1);
    return &at->step;
}

void coarsen(cuda_backend &be, solid_builder &b, const semicoarsening &host, bool is_smoothed) {
    const owned_by scratch(be, b.scratch);
    const strip_grid fine = b.grid;
    strip_grid &coarse = b.grid = upload_tables(be, b, host.coarse->layout, host.coarse->table);
    coarse.a.block = be.zeros<strip_block>(static_cast<size_t>(coarse.table.blocks));
    const semicoarsening *step = upload_step(be, host, fine, coarse);
    launch_each(be, shares_kernel, fine.layout.strips, step);
    launch_each(be, galerkin_kernel, coarse.layout.strips, step);
    find_lanes(be, coarse, host.coarse->unknowns);

    const owned_by map(be, b.kept);
    solid_level level = {};
    level.dofs = strip_dofs(&fine.layout);
    level.prolongation = make_transfer(be, step, false, fine.layout.strips);
    level.restriction = make_transfer(be, step, true, coarse.layout.strips);
    if (is_smoothed) {
        auto *rounded = be.zeros<smoother_block>(static_cast<size_t>(fine.table.blocks));
        launch_each(be, smoother_kernel, fine.table.blocks, fine.table.blocks, fine.a.block,
                    rounded);
        level.neighbours = fine.layout.neighbours;
        level.block_of = fine.table.block_of;
        level.block = rounded;
    }
    b.levels.push_back(with_vectors(be, level));
}

} // namespace

void cuda_begin_solid(backend *base, const strip_matrix *a, unsigned *unknowns) {
    cuda_backend &be = cuda(base);
    be.guarded([&] {
        be.solid_levels = be.make<solid_builder>();
        solid_builder &b = builder_of(be);
        const owned_by scratch(be, b.owner = b.scratch);
        b.grid = upload_tables(be, b, *a->layout, *a->table);
        b.grid.a.block = be.latest(a->block, static_cast<size_t>(a->table->blocks));
        find_lanes(be, b.grid, unknowns);
    });
}

void cuda_measure_solid(backend *base, float *const strength[3]) {
    cuda_backend &be = cuda(base);
    if (!be.ok())
        return;
    const strip_grid &g = builder_of(be).grid;
    const owned_by scratch(be, builder_of(be).scratch);
    const auto count = [&](int axis) {
        return static_cast<size_t>(g.layout.size.at[axis]) + STRIP;
    };
    float *own[3] = {};
    for (int axis = 0; axis < 3; axis++)
        own[axis] = be.upload(strength[axis], count(axis));
    launch_each(be, strength_kernel, g.layout.strips, g.layout, g.table.block_of, g.a.block,
                own[ALONG_LINES], own[ALONG_ROWS], own[ALONG_PLANES]);
    for (int axis = 0; axis < 3; axis++)
        be.copy(strength[axis], own[axis], count(axis) * sizeof(float), cudaMemcpyDeviceToHost);
    be.wait();
}

void cuda_coarsen_solid(backend *base, const semicoarsening *step, bool is_smoothed) {
    cuda_backend &be = cuda(base);
    be.guarded([&] { coarsen(be, builder_of(be), *step, is_smoothed); });
}

void cuda_fetch_solid(backend *base, strip_block *blocks) {
    cuda_backend &be = cuda(base);
    if (!be.ok())
        return;
    const strip_grid &g = builder_of(be).grid;
    be.copy(blocks, g.a.block, static_cast<size_t>(g.table.blocks) * sizeof *blocks,
            cudaMemcpyDeviceToHost);
    be.wait();
}
