// The steps of kernels/setup/aggregation.h, with a thread for each row.
#include "kernels/cuda/algebraic.cuh"
#include "kernels/cuda/galerkin.cuh"
#include "kernels/setup/aggregation.h"

#include <climits>
#include <numeric>

namespace {

struct algebraic_builder : hierarchy_builder<algebraic_level> {
    oblong a = {};           // of the level at hand
    aggregation groups = {}; // its arrays are on the device too

    using hierarchy_builder::hierarchy_builder;
};

algebraic_builder &builder_of(cuda_backend &be) {
    return *static_cast<algebraic_builder *>(be.algebraic_levels);
}

__global__ void diagonal_kernel(device_state *state, csr a) {
    const reduction kind = reduction::least_and_greatest;
    pair range = nothing(kind);
    for_each_below(a.rows, [&](int i) {
        const int k = csr_find(&a, i, i);
        const double entry = k < 0 ? 0 : a.value[k];
        if (a.start[i] < a.start[i + 1])
            range = merge(kind, range, {entry, entry});
    });
    if (reduce_grid(state, kind, &range)) {
        state->scalars[PROBE] = range.first;
        state->scalars[PROBE + 1] = range.second;
    }
}

__global__ void scale_kernel(device_state * /*state*/, csr a, double sign, double threshold,
                             float *scale) {
    for_each_below(a.rows, [&](int i) { scale[i] = strength_scale(&a, sign, threshold, i); });
}

__global__ void strong_kernel(device_state * /*state*/, csr a, double sign, const float *scale,
                              aggregation groups) {
    for_each_below(a.rows, [&](int i) { mark_strong(&a, sign, scale, i, &groups); });
}

__global__ void nearest_kernel(device_state * /*state*/, csr a, double sign, const int *group,
                               int *choice) {
    for_each_below(a.rows, [&](int i) { choice[i] = nearest_aggregate(&a, sign, group, i); });
}

// Until p has its arrays, each row's length goes into the start of the next.
__global__ void prolongator_kernel(device_state * /*state*/, csr a, aggregation groups,
                                   double damping, csr p) {
    for_each_below(a.rows, [&](int i) {
        int column[MOST_SOURCES];
        double value[MOST_SOURCES];
        if (p.column)
            smooth_row(&a, &groups, damping, i, p.column + p.start[i], p.value + p.start[i]);
        else
            p.start[i + 1] = smooth_row(&a, &groups, damping, i, column, value);
    });
}

// By insertion, as the rows are short.
__global__ void sort_kernel(device_state * /*state*/, csr p) {
    for_each_below(p.rows, [&](int i) {
        for (int k = p.start[i] + 1; k < p.start[i + 1]; k++) {
            const int column = p.column[k];
            const double value = p.value[k];
            int place = k;
            for (; place > p.start[i] && p.column[place - 1] > column; place--) {
                p.column[place] = p.column[place - 1];
                p.value[place] = p.value[place - 1];
            }
            p.column[place] = column;
            p.value[place] = value;
        }
    });
}

__global__ void cost_kernel(device_state *state, csr a, csr b) {
    pair sums = {0, 0};
    for_each_below(a.rows, [&](int i) { sums.first += static_cast<double>(row_cost(&a, &b, i)); });
    finish_dots(state, sums, {PROBE, NO_SCALAR});
}

__global__ void width_kernel(device_state * /*state*/, csr a, bool square, sliced to) {
    for_each_below(to.slices, [&](int s) { to.start[s + 1] = slice_width(&a, square, s); });
}

__global__ void slice_kernel(device_state * /*state*/, csr a, double scale, bool square,
                             sliced to) {
    for_each_below(to.slices * SLICE, [&](int i) { fill_sliced_row(&a, scale, square, i, &to); });
}

__global__ void smoother_kernel(device_state * /*state*/, csr a, double scale,
                                algebraic_level level) {
    for_each_below(a.rows, [&](int i) { set_smoother_row(&a, scale, i, &level); });
}

// Turns a zero and `count` lengths into starts, on the host, and returns the last.
int accumulate(cuda_backend &be, int *start, int count) {
    std::vector<int> sums(static_cast<size_t>(count) + 1);
    be.download(sums.data(), start, sums.size());
    if (std::accumulate(sums.begin(), sums.end(), 0L) > INT_MAX)
        be.fail("algebraic multigrid", "a level is too large for 32-bit indices");
    if (!be.ok())
        return 0;
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    be.rewrite(start, sums.data(), sums.size());
    return sums.back();
}

oblong prolongator(cuda_backend &be, const algebraic_builder &b, const algebraic_step &step) {
    const int rows = b.a.rows;
    oblong p = {{rows}, step.columns};
    if (const csr *given = step.prolongator) {
        p.entries = given->start[rows];
        p.start = be.upload(given->start, rows + 1);
        p.column = be.upload(given->column, p.entries);
        p.value = be.upload(given->value, p.entries);
    } else {
        be.rewrite(b.groups.of_row, step.aggregate_of, rows);
        p.start = be.zeros<int>(rows + 1);
        be.launch(prolongator_kernel, rows, b.a, b.groups, step.damping, p);
        p = new_oblong(be, p.start, rows, step.columns, accumulate(be, p.start, rows));
        be.launch(prolongator_kernel, rows, b.a, b.groups, step.damping, p);
    }
    be.launch(sort_kernel, rows, p);
    return p;
}

bool multiply_within(cuda_backend &be, const oblong &a, const oblong &b, double most_products,
                     oblong *product) {
    double cost = 0;
    be.launch(cost_kernel, a.rows, a, b);
    be.ops->read(&be, PROBE, 1, &cost);
    return cost > 0 && cost <= most_products && multiply(be, a, b, product);
}

sliced slice(cuda_backend &be, const oblong &a, double scale, bool square) {
    sliced to = {static_cast<int>(in_whole_slices(a.rows) / SLICE)};
    to.start = be.zeros<int>(to.slices + 1);
    be.launch(width_kernel, to.slices, a, square, to);
    const size_t entries = static_cast<size_t>(accumulate(be, to.start, to.slices)) * SLICE;
    to.column = be.unset<int>(entries);
    to.value = be.unset<float>(entries);
    be.launch(slice_kernel, a.rows, a, scale, square, to);
    return to;
}

bool coarsen(cuda_backend &be, algebraic_builder &b, const algebraic_step &step) {
    const scratch_space of_this_level(be);
    const oblong p = prolongator(be, b, step);
    oblong ap = {}, coarse = {};
    if (!multiply_within(be, b.a, p, step.most_products, &ap))
        return false;
    const oblong r = transposed(be, p);
    const owned_by rest(be, b.scratch);
    if (!multiply_within(be, r, ap, 2 * step.most_products, &coarse) ||
        coarse.entries > step.most_entries)
        return false;
    const owned_by map(be, b.kept);
    const size_t length = in_whole_slices(b.a.rows);
    const algebraic_level level = {b.a.rows,
                                   slice(be, b.a, step.scale, true),
                                   slice(be, r, 1, false),
                                   slice(be, p, 1, false),
                                   be.zeros<float>(length),
                                   be.zeros<float>(length)};
    be.launch(smoother_kernel, b.a.rows, b.a, step.scale, level);
    b.levels.push_back(level);
    b.a = coarse;
    return be.ok();
}

} // namespace

bool cuda_begin_algebraic(backend *base, const csr *a, value_range *diagonal) {
    cuda_backend &be = cuda(base);
    if (!has_sparse_library(be))
        return false;
    be.guarded([&] {
        be.algebraic_levels = be.make<algebraic_builder>();
        algebraic_builder &b = builder_of(be);
        const owned_by scratch(be, b.owner = b.scratch);
        const int entries = a->start[a->rows];
        b.a = {{a->rows, be.latest(a->start, a->rows + 1), be.latest(a->column, entries),
                be.latest(a->value, entries), be.latest(a->row_sum, a->rows)},
               a->rows,
               entries};
        be.launch(diagonal_kernel, a->rows, b.a);
    });
    double range[2] = {0, 0};
    be.ops->read(base, PROBE, 2, range);
    *diagonal = {range[0], range[1]};
    return be.ok();
}

void cuda_find_strong(backend *base, double sign, double threshold, aggregation *groups) {
    cuda_backend &be = cuda(base);
    be.guarded([&] {
        algebraic_builder &b = builder_of(be);
        const owned_by scratch(be, b.scratch);
        auto *scale = be.unset<float>(b.a.rows);
        b.groups = {0, be.unset<int>(b.a.rows), be.unset<bool>(b.a.entries)};
        be.launch(scale_kernel, b.a.rows, b.a, sign, threshold, scale);
        be.launch(strong_kernel, b.a.rows, b.a, sign, scale, b.groups);
        be.download(groups->of_row, b.groups.of_row, b.a.rows);
        be.download(groups->strong, b.groups.strong, b.a.entries);
    });
}

void cuda_find_nearest(backend *base, double sign, const int *aggregate_of, int *choice) {
    cuda_backend &be = cuda(base);
    be.guarded([&] {
        const algebraic_builder &b = builder_of(be);
        const scratch_space scratch(be);
        int *found = be.unset<int>(b.a.rows);
        be.rewrite(b.groups.of_row, aggregate_of, b.a.rows);
        be.launch(nearest_kernel, b.a.rows, b.a, sign, b.groups.of_row, found);
        be.download(choice, found, b.a.rows);
    });
}

int cuda_coarsen_algebraic(backend *base, const algebraic_step *step) {
    cuda_backend &be = cuda(base);
    bool has_run = false;
    be.guarded([&] { has_run = coarsen(be, builder_of(be), *step); });
    return has_run ? builder_of(be).a.entries : -1;
}

void cuda_fetch_algebraic(backend *base, csr *a, bool values) {
    cuda_backend &be = cuda(base);
    be.guarded([&] {
        const oblong &own = builder_of(be).a;
        if (values) {
            be.download(a->value, own.value, own.entries);
        } else {
            be.download(a->start, own.start, own.rows + 1);
            be.download(a->column, own.column, own.entries);
        }
    });
}
