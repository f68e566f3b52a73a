/* POST /v1/solve and /v1/validate */
#include "host/output/to_json.h"
#include "server/http/intake.h"
#include "server/http/job_events.h"
#include "server/http/routes.h"

#include <stdlib.h>

static bool has_workers(const request *r) {
    return r->service->jobs->options.workers > 0;
}

handled handle_validate(request *r) {
    intake in;
    fault f;
    return take_in(r, has_workers(r), plan_to_json, &in, &f)
               ? reply_json(r, MHD_HTTP_OK, in.description)
               : reply_fault(r, &f);
}

static source_state next_events(void *context, double seconds, byte_list *lines, answer *last) {
    live_solve *solve = context;
    if (!live_wait(solve, seconds, lines))
        return SOURCE_OPEN;
    *last = (answer){(unsigned)solve->status, solve->answer};
    solve->answer = (byte_list){0};
    return SOURCE_ENDED;
}

static void close_events(void *context) {
    live_release(context);
}

handled handle_solve(request *r) {
    station *jobs = r->service->jobs;
    const stream_format format = stream_format_wanted(r);
    intake in;
    fault f;
    if (!count_as_stream(r))
        return reply_too_many_streams(r);
    if (!take_in(r, has_workers(r), NULL, &in, &f))
        return reply_fault(r, &f);
    /* With no workers here, or no GPU for it, it passes through the queue as a job that goes away
     * with its client. */
    if (!has_workers(r) ||
        (in.planned.needs_gpu && jobs->gpu.count == 0 && shared_gpu_is_at_hand(r, &in))) {
        handled refusal = MHD_NO;
        return enqueue(r, &in, HIGHEST_PRIORITY, NULL, &refusal)
                   ? reply_job_events(r, format, 0, DELETE_AFTERWARDS)
                   : refusal;
    }
    live_solve *solve =
        live_new(&r->body, in.planned.memory, in.planned.time_limit, format != NOT_STREAMED);
    if (!solve || !pool_submit(jobs->pool, solve, r->service->options.most_queued)) {
        live_release(solve);
        return reply_queue_full(r);
    }
    return reply_events(r, format, (event_source){next_events, close_events, solve, 1});
}
