// Vector updates and reductions.
#include "kernels/cuda/backend.cuh"

namespace {

__global__ void assign_kernel(device_state *state, scalar to, coefficient c) {
    double value = 0;
    if (!halted(state) && evaluate(state, c, &value) && to != NO_SCALAR)
        state->scalars[to] = value;
}

struct term_list {
    coefficient weight[MAX_TERMS];
    const double *x[MAX_TERMS];
};

// 8 (count + 1) bytes an entry
template <int count>
__global__ void combine_kernel(device_state *state, size_t n, double *y, term_list terms) {
    double weight[MAX_TERMS] = {};
    for (int k = 0; k < MAX_TERMS; k++)
        if (halted(state) || (k < count && !evaluate(state, terms.weight[k], &weight[k])))
            return;
    for (size_t p = first_entry(); p < n; p += entry_stride()) {
        double sum = 0;
        for (int k = 0; k < MAX_TERMS; k++)
            sum += k < count ? weight[k] * terms.x[k][p] : 0;
        y[p] = sum;
    }
}

// 16 bytes an entry
__global__ void dot_kernel(device_state *state, size_t n, const double *x, const double *y,
                           scalar to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < n; p += entry_stride())
        add_dots(&sums, x, p, y[p]);
    finish_dots(state, sums, {to, NO_SCALAR});
}

// 48 bytes an entry, and 8 for `with`
__global__ void step_kernel(device_state *state, size_t n, coefficient length, const double *d,
                            const double *q, double *x, double *r, const double *with,
                            dot_targets to) {
    double alpha = 0;
    if (halted(state) || !evaluate(state, length, &alpha))
        return;
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < n; p += entry_stride()) {
        double next_x = x[p] + alpha * d[p], next_r = r[p] - alpha * q[p];
        x[p] = next_x;
        r[p] = next_r;
        add_dots(&sums, with, p, next_r);
    }
    finish_dots(state, sums, to);
}

// 8 bytes an entry
__global__ void extent_kernel(device_state *state, size_t n, const double *x, scalar first) {
    if (halted(state))
        return;
    const reduction kind = reduction::least_and_greatest;
    pair range = nothing(kind);
    for (size_t p = first_entry(); p < n; p += entry_stride())
        if (x[p] != 0)
            range = merge(kind, range, {x[p], x[p]});
    if (!reduce_grid(state, kind, &range))
        return;
    state->extent = range.first <= range.second ? range : pair{0, 0};
    if (first != NO_SCALAR) {
        state->scalars[first] = state->extent.first;
        state->scalars[first + 1] = state->extent.second;
    }
}

// 16 bytes an entry, and 8 for `with`
__global__ void deliver_kernel(device_state *state, size_t n, const double *x, double *y,
                               const double *with, dot_targets to) {
    if (halted(state))
        return;
    pair sums = {0, 0};
    for (size_t p = first_entry(); p < n; p += entry_stride())
        add_dots(&sums, with, p, y[p] = x[p]);
    finish_dots(state, sums, to);
}

__global__ void pick_kernel(device_state * /*state*/, size_t n, const double *x, const int *dofs,
                            double *picked) {
    for (size_t k = first_entry(); k < n; k += entry_stride())
        picked[k] = x[dofs[k]];
}

__global__ void put_kernel(device_state * /*state*/, size_t n, const double *given, const int *dofs,
                           double *x) {
    for (size_t k = first_entry(); k < n; k += entry_stride())
        x[dofs[k]] = given[k];
}

__global__ void fill_kernel(device_state * /*state*/, size_t n, const dof_range *runs, size_t count,
                            double value, double *x) {
    for (size_t p = first_entry(); p < n; p += entry_stride()) {
        const dof_range *run = runs;
        for (size_t left = count, half = left / 2; half > 0; left -= half, half = left / 2)
            run += run[half].first <= p ? half : 0;
        x[p] = p >= run->first && p < run->first + run->count ? value : 0;
    }
}

} // namespace

void cuda_assign(backend *be, scalar to, coefficient value) {
    cuda(be).launch_blocks(assign_kernel, 1, 1, to, value);
}

void cuda_combine(backend *be, vector y, int count, const term *terms) {
    using kernel = void (*)(device_state *, size_t, double *, term_list);
    const kernel kernels[] = {combine_kernel<0>, combine_kernel<1>, combine_kernel<2>,
                              combine_kernel<3>};
    term_list list = {};
    for (int k = 0; k < count; k++) {
        list.weight[k] = terms[k].weight;
        list.x[k] = values(terms[k].v);
    }
    cuda(be).launch(kernels[count], be->length, be->length, values(y), list);
}

void cuda_dot(backend *be, vector x, vector y, scalar to) {
    cuda(be).launch(dot_kernel, be->length, be->length, values(x), values(y), to);
}

void cuda_step(backend *be, coefficient alpha, vector d, vector q, vector x, vector r,
               fused_dots dots) {
    cuda(be).launch(step_kernel, be->length, be->length, alpha, values(d), values(q), values(x),
                    values(r), values(dots.with), targets_of(dots));
}

void cuda_extent(backend *be, vector x, scalar first) {
    cuda(be).launch(extent_kernel, be->length, be->length, values(x), first);
}

void deliver(cuda_backend &be, const double *x, double *y, const double *with, dot_targets to) {
    be.launch(deliver_kernel, be.length, be.length, x, y, with, to);
}

void cuda_pick(backend *base, vector v, const int *dofs, int count, double *host) {
    cuda_backend &be = cuda(base);
    const auto n = static_cast<size_t>(count);
    auto *picked = static_cast<double *>(be.stage(n * (sizeof(double) + sizeof(int))));
    if (!picked || n == 0)
        return;
    int *which = reinterpret_cast<int *>(picked + n);
    be.copy(which, dofs, n * sizeof(int), cudaMemcpyHostToDevice);
    be.launch(pick_kernel, n, n, values(v), which, picked);
    be.copy(host, picked, n * sizeof(double), cudaMemcpyDeviceToHost);
    be.wait();
}

void cuda_put(backend *base, const double *host, const int *dofs, int count, vector v) {
    cuda_backend &be = cuda(base);
    const auto n = static_cast<size_t>(count);
    auto *given = static_cast<double *>(be.stage(n * (sizeof(double) + sizeof(int))));
    if (!given || n == 0)
        return;
    int *which = reinterpret_cast<int *>(given + n);
    be.rewrite(given, host, n);
    be.rewrite(which, dofs, n);
    be.launch(put_kernel, n, n, given, which, values(v));
}

void cuda_fill(backend *base, const dof_range *runs, size_t count, double value, vector v) {
    cuda_backend &be = cuda(base);
    auto *on_device = static_cast<dof_range *>(be.stage(count * sizeof *runs));
    be.rewrite(on_device, runs, count);
    be.launch(fill_kernel, be.length, be.length, on_device, count, value, values(v));
}
