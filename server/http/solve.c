/* POST /v1/solve and /v1/validate */
#include "host/analysis/plan.h"
#include "server/http/routes.h"
#include "server/http/stream.h"

#include <stdlib.h>

static bool plan_request(request *r, plan *planned, fault *f) {
    problem p;
    bool ok = problem_parse(r->body.item, r->body.count, &p, f) &&
              plan_problem(&p, pool_resources(r->service->pool), planned, f);
    problem_free(&p);
    return ok;
}

handled handle_validate(request *r) {
    plan planned;
    fault f;
    return plan_request(r, &planned, &f) ? reply_json(r, MHD_HTTP_OK, plan_to_json(&planned))
                                         : reply_fault(r, &f);
}

static source_state next_events(void *context, double seconds, byte_list *lines) {
    live_solve *solve = context;
    if (!live_wait(solve, seconds, lines))
        return SOURCE_OPEN;
    return append_final_event(lines, solve->status == MHD_HTTP_OK ? "result" : "error",
                              &solve->answer)
               ? SOURCE_ENDED
               : SOURCE_FAILED;
}

static void close_events(void *context) {
    live_release(context);
}

static handled wait_for_answer(request *r, live_solve *solve) {
    byte_list no_events = {0};
    bool finished = false;
    pause_idle_timer(r, true);
    do
        finished = live_wait(solve, 0.1, &no_events);
    while (!finished && !client_has_left(r));
    pause_idle_timer(r, false);
    handled answered = MHD_NO;
    if (finished) {
        answered = reply_json(r, (unsigned)solve->status, solve->answer.item);
        solve->answer = (byte_list){0};
    }
    live_release(solve);
    return answered;
}

handled handle_solve(request *r) {
    plan planned;
    fault f;
    if (!plan_request(r, &planned, &f))
        return reply_fault(r, &f);
    stream_format format = stream_format_wanted(r);
    live_solve *solve = live_new(&r->body, planned.memory, format != NOT_STREAMED);
    if (!solve || !pool_submit(r->service->pool, solve)) {
        live_release(solve);
        return reply_error(r, MHD_HTTP_SERVICE_UNAVAILABLE,
                           "Too many solves are waiting, or the daemon is stopping.");
    }
    if (format == NOT_STREAMED)
        return wait_for_answer(r, solve);
    return reply_stream(r, format, (event_source){next_events, close_events, solve, 1});
}
