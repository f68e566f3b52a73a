// The Krylov loop. The device itself decides when to halt, so the host can queue a whole batch of
// iterations, wait once, and still stop at the exact iteration.
#include "kernels/cuda/backend.cuh"

#include <algorithm>
#include <chrono>

namespace {

// A batch is kept this short, so that the stream flows and a cancel is noticed.
constexpr std::chrono::milliseconds longest_batch(20);

__global__ void judge_kernel(device_state *state, scalar square, norm_kind kind, double target,
                             double ceiling) {
    if (halted(state))
        return;
    double norm = sqrt(state->scalars[square]);
    if (kind == NORM_MAX && isfinite(norm))
        norm = fmax(fabs(state->extent.first), fabs(state->extent.second));
    state->progress.norm[state->progress.count++] = norm;
    state->progress.halted = halt_for_norm(norm, target, ceiling);
}

void queue_iteration(cuda_backend &be) {
    const loop_rule &rule = be.loop.rule;
    rule.body(rule.context);
    if (rule.norm == NORM_MAX)
        cuda_extent(&be, rule.residual, NO_SCALAR);
    be.launch_blocks(judge_kernel, 1, 1, rule.residual_square, rule.norm, rule.target,
                     rule.ceiling);
}

// A graph only saves launches, so a loop that cannot be recorded goes on without one. If the
// device itself has failed, the next call will say so again.
void record_iteration(cuda_backend &be) {
    cudaGraph_t graph = nullptr;
    cudaGraphExec_t replay = nullptr;
    if (CALL(be, cudaStreamBeginCapture, be.stream, cudaStreamCaptureModeThreadLocal)) {
        queue_iteration(be);
        be.check(cudaStreamEndCapture(be.stream, &graph), "cudaStreamEndCapture");
    }
    if (CALL(be, cudaGraphInstantiateWithFlags, &replay, graph, 0))
        be.loop.replay = replay;
    if (graph)
        (void)cudaGraphDestroy(graph);
    (void)cudaGetLastError();
    be.loop.replayable = be.ok();
    be.failure[0] = '\0';
}

} // namespace

void cuda_loop(backend *base, const loop_rule *rule) {
    cuda_backend &be = cuda(base);
    if (be.loop.replay)
        (void)cudaGraphExecDestroy(be.loop.replay);
    be.loop = {*rule, 4, false, !rule->stepwise, nullptr};
}

void cuda_advance(backend *base, int most, batch *done) {
    cuda_backend &be = cuda(base);
    loop_state &loop = be.loop;
    most = loop.rule.stepwise ? 1 : most;
    const auto start = std::chrono::steady_clock::now();
    // The first batch runs plainly: it may allocate, and it shows whether the body can be recorded.
    if (be.ok() && loop.has_run && loop.replayable && !loop.replay && most > 1)
        record_iteration(be);
    for (int k = 0; k < std::min(most, loop.batch_size) && be.ok(); k++) {
        if (loop.replay)
            (void)CALL(be, cudaGraphLaunch, loop.replay, be.stream);
        else
            queue_iteration(be);
    }
    loop.has_run = true;
    if (be.ok()) {
        be.copy(&be.pinned->progress, &be.state->progress, sizeof(batch), cudaMemcpyDeviceToHost);
        be.clear(&be.state->progress, sizeof(batch));
    }
    *done = be.wait() ? be.pinned->progress : batch{0, {}, HALT_BREAKDOWN};
    bool quick = std::chrono::steady_clock::now() - start < longest_batch;
    loop.batch_size =
        std::clamp(quick ? 2 * loop.batch_size : loop.batch_size / 2, 1, int{MAX_BATCH});
}
