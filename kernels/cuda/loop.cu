// The Krylov loop. The device itself decides when to halt, so the host can queue a whole batch of
// iterations, wait once, and still stop at the exact iteration.
#include "kernels/cuda/backend.cuh"

#include <algorithm>
#include <chrono>
#include <utility>

namespace {

// A batch is kept this short, so that the stream flows and a cancel is noticed.
constexpr std::chrono::milliseconds longest_batch(20);
// Recording takes about as long as a dozen iterations take to launch.
constexpr int WORTH_RECORDING = 12;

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

// The last loop's graph takes the new one's arguments, if it has the same shape.
cudaGraphExec_t reuse_graph(cuda_backend &be, [[maybe_unused]] cudaGraph_t graph) {
    cudaGraphExec_t idle = std::exchange(be.card->idle_graph, nullptr);
#if CUDART_VERSION >= 12000
    cudaGraphExecUpdateResultInfo outcome = {};
    if (idle && be.ok() && cudaGraphExecUpdate(idle, graph, &outcome) == cudaSuccess)
        return idle;
#endif
    if (idle)
        (void)cudaGraphExecDestroy(idle);
    return nullptr;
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
    replay = reuse_graph(be, graph);
    if (replay || CALL(be, cudaGraphInstantiateWithFlags, &replay, graph, 0))
        be.loop.replay = replay;
    if (graph)
        (void)cudaGraphDestroy(graph);
    (void)cudaGetLastError();
    be.loop.replayable = be.ok();
    be.failure[0] = '\0';
}

} // namespace

void end_loop(cuda_backend &be) {
    if (be.loop.replay && be.card->idle_graph)
        (void)cudaGraphExecDestroy(be.card->idle_graph);
    if (be.loop.replay)
        be.card->idle_graph = std::exchange(be.loop.replay, nullptr);
}

void cuda_loop(backend *base, const loop_rule *rule) {
    cuda_backend &be = cuda(base);
    end_loop(be);
    be.loop = {*rule, 4, 0, !rule->stepwise, nullptr};
}

void cuda_advance(backend *base, int most, batch *done) {
    cuda_backend &be = cuda(base);
    loop_state &loop = be.loop;
    most = loop.rule.stepwise ? 1 : most;
    const auto start = std::chrono::steady_clock::now();
    // The first iterations run plainly: they may allocate, and most solves end within them.
    if (be.ok() && loop.iterations >= WORTH_RECORDING && loop.replayable && !loop.replay &&
        most > 1)
        record_iteration(be);
    for (int k = 0; k < std::min(most, loop.batch_size) && be.ok(); k++) {
        if (loop.replay)
            (void)CALL(be, cudaGraphLaunch, loop.replay, be.stream);
        else
            queue_iteration(be);
    }
    if (be.ok()) {
        be.copy_to_pinned(&be.card->pinned->progress, &be.state->progress, sizeof(batch));
        be.clear(&be.state->progress, sizeof(batch));
    }
    *done = be.wait() ? be.card->pinned->progress : batch{0, {}, HALT_BREAKDOWN};
    loop.iterations += done->count;
    bool quick = std::chrono::steady_clock::now() - start < longest_batch;
    loop.batch_size =
        std::clamp(quick ? 2 * loop.batch_size : loop.batch_size / 2, 1, int{MAX_BATCH});
}
