/* Submitting, listing, cancelling and deleting jobs. */
#include "host/support/json.h"
#include "host/support/text.h"
#include "server/http/intake.h"
#include "server/http/job_events.h"
#include "server/http/routes.h"
#include "server/support/log.h"

#include <limits.h>
#include <string.h>
#include <time.h>

enum { USUAL_PAGE = 100, LARGEST_PAGE = 1000, LONGEST_KEY = 255, LONGEST_SEARCH = 200 };

static void add_time(json object, const char *key, int64_t milliseconds) {
    char stamp[40] = "";
    struct tm utc;
    if (milliseconds > 0 && gmtime_r(&(time_t){milliseconds / 1000}, &utc) &&
        strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%S", &utc))
        text_append(stamp, sizeof stamp, ".%03dZ", (int)(milliseconds % 1000));
    json_text(object, key, *stamp ? stamp : NULL);
}

static void add_job(json object, const job *j) {
    json_text(object, "id", j->id.text);
    json_text(object, "state", j->state);
    json_text(object, "name", *j->name ? j->name : NULL);
    json_text(object, "model", j->model);
    json_number(object, "priority", fmin((double)j->priority, HIGHEST_PRIORITY));
    json_number(object, "attempts", (double)j->attempts);
    json_text(object, "worker", *j->worker ? j->worker : NULL);
    add_time(object, "created", j->created);
    add_time(object, "started", j->started);
    add_time(object, "finished", j->finished);
    if (j->lacks_worker)
        json_text(object, "waiting_for", need_of(j).text);
    if (*j->headline)
        json_raw(object, "headline", j->headline);
    if (*j->error)
        json_raw(object, "error", j->error);
    else if (j->finished)
        json_text(object, "status", j->converged ? "converged" : "not_converged");
}

static handled reply_job(request *r, unsigned status) {
    bool failed = false;
    json root = json_start(&failed);
    add_job(root, &r->job);
    return reply_json(r, status, json_finish(root));
}

static bool is_plain(const char *key) {
    for (const char *c = key; *c; c++)
        if (*c < ' ' || *c > '~')
            return false;
    return strlen(key) <= LONGEST_KEY;
}

handled handle_submit(request *r) {
    const char *key = request_header(r, "Idempotency-Key");
    long priority = 0;
    if (!is_plain(key))
        return reply_error(r, MHD_HTTP_BAD_REQUEST,
                           "Idempotency-Key must be at most %d printable ASCII characters.",
                           LONGEST_KEY);
    if (!whole_number(request_argument(r, "priority"), LOWEST_PRIORITY, HIGHEST_PRIORITY,
                      &priority))
        return reply_error(r, MHD_HTTP_BAD_REQUEST,
                           "priority must be a whole number from %d to %d.", LOWEST_PRIORITY,
                           HIGHEST_PRIORITY);
    intake in;
    fault f;
    handled refusal = MHD_NO;
    if (!take_in(r, !store_is_shared(r->service->jobs->store), NULL, &in, &f))
        return reply_fault(r, &f);
    if (!enqueue(r, &in, priority, *key ? key : NULL, &refusal))
        return refusal;
    add_header(r, "Location", "%s/v1/jobs/%s", r->service->options.base_path, r->job.id.text);
    return reply_job(r, MHD_HTTP_ACCEPTED);
}

handled handle_job(request *r) {
    return reply_job(r, MHD_HTTP_OK);
}

handled handle_cancel(request *r) {
    const job_id id = r->job.id;
    const bool was_open = !r->job.finished;
    fault f;
    if (was_open && !store_cancel(r->service->jobs->store, &r->job, &f))
        return reply_fault(r, &f);
    if (!r->job.number)
        return reply_no_such_job(r);
    if (strcmp(r->job.state, "cancelled") != 0)
        return reply_error(r, MHD_HTTP_CONFLICT, "The job has already %s.", r->job.state);
    if (was_open)
        log_line("job %s was cancelled by %s", id.text, r->owner);
    return reply_job(r, MHD_HTTP_OK);
}

handled handle_delete(request *r) {
    fault f;
    if (!store_delete(r->service->jobs->store, &r->job, &f))
        return reply_fault(r, &f);
    return reply_bytes(r, MHD_HTTP_NO_CONTENT, NULL, &(byte_list){0});
}

typedef struct {
    json jobs;
    long room;
    int64_t last_shown;
} page;

static void show(void *context, const job *j) {
    page *p = context;
    if (p->room-- <= 0)
        return;
    add_job(json_object(p->jobs, NULL), j);
    p->last_shown = j->number;
}

static bool is_state(const char *name) {
    static const char *const states[] = {"queued", "running", "succeeded", "failed", "cancelled"};
    for (size_t k = 0; k < sizeof states / sizeof *states; k++)
        if (strcmp(name, states[k]) == 0)
            return true;
    return false;
}

handled handle_list(request *r) {
    const char *state = request_argument(r, "state"), *search = request_argument(r, "search");
    const size_t length = strlen(search);
    long limit = USUAL_PAGE, before = LONG_MAX;
    if (!whole_number(request_argument(r, "limit"), 1, LARGEST_PAGE, &limit) ||
        !whole_number(request_argument(r, "before"), 1, LONG_MAX, &before) ||
        (*state && !is_state(state)))
        return reply_error(r, MHD_HTTP_BAD_REQUEST,
                           "limit must be from 1 to %d; state one of queued, running, succeeded, "
                           "failed and cancelled; and before as a page's `next` gives it.",
                           LARGEST_PAGE);
    if (length > LONGEST_SEARCH || utf8_valid_prefix(search, length) < length)
        return reply_error(r, MHD_HTTP_BAD_REQUEST, "search must be at most %d bytes of UTF-8.",
                           LONGEST_SEARCH);
    bool failed = false;
    json root = json_start(&failed);
    page shown = {.jobs = json_array(root, "jobs"), .room = limit};
    fault f;
    job_filter filter = {r->owner, *state ? state : NULL, search, before, limit + 1};
    if (!store_list(r->service->jobs->store, filter, show, &shown, &f)) {
        cJSON_Delete(root.node);
        return reply_fault(r, &f);
    }
    char next[256 + 3 * LONGEST_SEARCH];
    text_format(next, sizeof next, "%s/v1/jobs?limit=%ld&before=%lld%s%s",
                r->service->options.base_path, limit, (long long)shown.last_shown,
                *state ? "&state=" : "", state);
    for (size_t k = 0; k < length; k++)
        text_append(next, sizeof next, "%s%%%02X", k == 0 ? "&search=" : "",
                    (unsigned char)search[k]);
    json_text(root, "next", shown.room < 0 ? next : NULL);
    return reply_json(r, MHD_HTTP_OK, json_finish(root));
}
