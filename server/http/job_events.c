#include "server/http/job_events.h"

#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/http/routes.h"
#include "server/support/problem_details.h"

#include <cjson/cJSON.h>
#include <stdlib.h>
#include <string.h>

static const double poll_seconds = 0.5; /* in case news is lost */
static const double worker_seconds = 5; /* that a client waits for a worker to come to life */
enum { PIECE_BYTES = 1 << 20 };

typedef struct {
    service *service;
    const char *owner;
    job job;
    job_fate fate;
    int64_t sent;
    size_t result_length;
    unsigned news_seen;
    double looked_at, had_worker_at;
} follower;

static bool error_answer(const char *error, answer *last) {
    cJSON *tree = cJSON_Parse(error);
    const cJSON *status = cJSON_GetObjectItemCaseSensitive(tree, "status");
    last->unread = 0;
    last->status = status ? (unsigned)status->valueint : MHD_HTTP_INTERNAL_SERVER_ERROR;
    cJSON_Delete(tree);
    return error && bytes_append(&last->json, error, strlen(error));
}

static bool new_error_answer(int status, const char *title, const char *detail, answer *last) {
    char *error = error_to_json(status, title, detail, NULL);
    bool ok = error_answer(error, last);
    free(error);
    return ok;
}

static bool gone(answer *last) {
    return new_error_answer(MHD_HTTP_NOT_FOUND, "Not Found", "The job was deleted.", last);
}

static bool read_on(void *context, answer *last) {
    const follower *w = context;
    fault f;
    if (!store_read(w->service->jobs->store, &w->job, "result", w->result_length - last->unread,
                    PIECE_BYTES, &last->json, &f))
        return false;
    last->unread -= last->json.count;
    return last->json.count > 0;
}

static bool begin_answer(follower *w, const job *finished, answer *last) {
    fault f;
    last->json.count = 0;
    if (*finished->error)
        return error_answer(finished->error, last);
    if (!store_length(w->service->jobs->store, finished, "result", &w->result_length, &f))
        return false;
    last->status = MHD_HTTP_OK;
    last->unread = w->result_length;
    return read_on(w, last);
}

handled reply_job_error(request *r) {
    answer last = {0};
    return error_answer(r->job.error, &last) ? reply_json(r, last.status, last.json.item) : MHD_NO;
}

job_need need_of(const job *j) {
    job_need need;
    text_format(need.text, sizeof need.text, "a worker with %s%.0f MB of memory",
                j->needs_gpu ? "a GPU and " : "", ceil((double)j->memory / 1e6));
    return need;
}

static source_state give_up(const job *j, answer *last) {
    char detail[160];
    text_format(detail, sizeof detail, "The solve needs %s, and none is running.", need_of(j).text);
    return new_error_answer(503, "No worker", detail, last) ? SOURCE_ENDED : SOURCE_FAILED;
}

/* A store that fails is waited for: the job is safe in it. */
static source_state next_events(void *context, double seconds, byte_list *lines, answer *last) {
    follower *w = context;
    store *s = w->service->jobs->store;
    if (w->service->stopping && w->fate == DELETE_AFTERWARDS)
        return new_error_answer(503, "Cancelled", "The daemon is stopping.", last) ? SOURCE_ENDED
                                                                                   : SOURCE_FAILED;
    if (w->service->stopping)
        return SOURCE_FAILED; /* the client resumes, here or at another server */
    unsigned news = store_await_news(s, &w->job.id, w->news_seen, w->looked_at == 0 ? 0 : seconds);
    if (news == w->news_seen && clock_seconds() - w->looked_at < poll_seconds)
        return SOURCE_OPEN;
    w->news_seen = news;
    w->looked_at = clock_seconds();
    job now;
    fault f;
    if (!store_find(s, w->owner, w->job.id.text, &now, &f))
        return SOURCE_OPEN;
    if (!now.number)
        return gone(last) ? SOURCE_ENDED : SOURCE_FAILED;
    if (!now.lacks_worker)
        w->had_worker_at = w->looked_at;
    if (w->fate == DELETE_AFTERWARDS && w->looked_at - w->had_worker_at > worker_seconds)
        return give_up(&now, last);
    if (w->sent < now.events && !store_read_events(s, &now, &w->sent, lines, &f))
        return SOURCE_OPEN;
    if (w->sent < now.events)
        w->looked_at = 0;
    else if (now.finished && begin_answer(w, &now, last))
        return SOURCE_ENDED;
    return SOURCE_OPEN;
}

static void close_events(void *context) {
    follower *w = context;
    fault f;
    if (w->fate == DELETE_AFTERWARDS)
        (void)store_delete(w->service->jobs->store, &w->job, &f);
    free(w);
}

handled reply_job_events(request *r, stream_format format, int64_t after, job_fate fate) {
    follower *w = malloc(sizeof *w);
    if (!w)
        return MHD_NO;
    *w = (follower){.service = r->service,
                    .owner = r->owner,
                    .job = r->job,
                    .fate = fate,
                    .sent = after,
                    .had_worker_at = clock_seconds()};
    return reply_events(r, format,
                        (event_source){next_events, read_on, close_events, w, after + 1});
}

handled handle_events(request *r) {
    const char *header = request_header(r, "Last-Event-ID");
    const long last = r->job.events + (r->job.finished != 0);
    long after = 0;
    if (!whole_number(*header ? header : request_argument(r, "after"), 0, last, &after))
        return reply_error(r, MHD_HTTP_BAD_REQUEST,
                           "Last-Event-ID must be the id of an event of this job, from 0 to %ld.",
                           last);
    if (after > r->job.events) /* tells a browser not to connect again */
        return reply_bytes(r, MHD_HTTP_NO_CONTENT, NULL, &(byte_list){0});
    if (!count_as_stream(r))
        return reply_too_many_streams(r);
    stream_format format = STREAM_SSE;
    if (!choose_format(r, STREAM_SSE, &format))
        return reply_not_acceptable(r);
    return reply_job_events(r, format, after, KEEP_JOB);
}
