/* POST /v1/solve, /v1/validate and /v1/preview */
#include "host/output/to_json.h"
#include "server/http/intake.h"
#include "server/http/job_events.h"
#include "server/http/routes.h"
#include "server/views/view.h"

#include <stdlib.h>

/* To drop a reader that has paused would cancel its solve. */
static const double longest_pause_seconds = 3600;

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

static char *preview_of(const plan *planned) {
    return preview_to_json(&planned->domain);
}

handled handle_preview(request *r) {
    intake in;
    fault f;
    return take_in(r, false, preview_of, &in, &f) ? reply_json(r, MHD_HTTP_OK, in.description)
                                                  : reply_fault(r, &f);
}

static source_state next_events(void *context, double seconds, byte_list *lines, answer *last) {
    live_solve *solve = context;
    if (!live_wait(solve, seconds, lines))
        return SOURCE_OPEN;
    *last = (answer){.status = (unsigned)solve->status, .json = solve->answer};
    solve->answer = (byte_list){0};
    return SOURCE_ENDED;
}

static void close_events(void *context) {
    live_release(context);
}

handled handle_solve(request *r) {
    station *jobs = r->service->jobs;
    stream_format format = NOT_STREAMED;
    intake in;
    fault f;
    if (!choose_format(r, NOT_STREAMED, &format))
        return reply_not_acceptable(r);
    if (!count_as_stream(r))
        return reply_too_many_streams(r);
    if (!take_in(r, has_workers(r), NULL, &in, &f))
        return reply_fault(r, &f);
    r->idle_seconds = fmax(r->idle_seconds, longest_pause_seconds);
    /* With no workers here, or no GPU for it, it passes through the queue as a job that goes away
     * with its client. */
    if (!has_workers(r) ||
        (in.planned.needs_gpu && jobs->gpu.count == 0 && shared_gpu_is_at_hand(r, &in))) {
        handled refusal = MHD_NO;
        return enqueue(r, &in, WAITING_PRIORITY, NULL, &refusal)
                   ? reply_job_events(r, format, 0, DELETE_AFTERWARDS)
                   : refusal;
    }
    live_solve *solve = live_new(r->owner, &r->body, in.planned.memory, in.planned.time_limit,
                                 format != NOT_STREAMED);
    if (!solve || !pool_submit(jobs->pool, solve, r->service->options.most_queued)) {
        live_release(solve);
        return reply_queue_full(r);
    }
    return reply_events(
        r, format,
        (event_source){
            .next = next_events, .close = close_events, .context = solve, .first_id = 1});
}
