#include "server/http/request.h"

#include "host/support/text.h"
#include "server/http/cors.h"
#include "server/http/routes.h"
#include "server/support/problem_details.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

const char *request_header(const request *r, const char *name) {
    const char *value = MHD_lookup_connection_value(r->connection, MHD_HEADER_KIND, name);
    return value ? value : "";
}

const char *request_argument(const request *r, const char *name) {
    const char *value = MHD_lookup_connection_value(r->connection, MHD_GET_ARGUMENT_KIND, name);
    return value ? value : "";
}

bool count_as_stream(request *r) {
    service *s = r->service;
    pthread_mutex_lock(&s->streams_lock);
    r->is_stream = owner_counts_admit(&s->streams_by_owner, r->owner, s->options.most_streams);
    pthread_mutex_unlock(&s->streams_lock);
    s->streams += r->is_stream;
    return r->is_stream;
}

void end_stream(request *r) {
    service *s = r->service;
    if (!r->is_stream)
        return;
    pthread_mutex_lock(&s->streams_lock);
    owner_counts_remove(&s->streams_by_owner, r->owner);
    pthread_mutex_unlock(&s->streams_lock);
    s->streams--;
}

bool client_has_left(const request *r) {
    return poll(&(struct pollfd){connection_socket(r->connection), POLLRDHUP, 0}, 1, 0) > 0;
}

void pause_idle_timer(const request *r, bool paused) {
    (void)MHD_set_connection_option(r->connection, MHD_CONNECTION_OPTION_TIMEOUT,
                                    paused ? 0U : (unsigned)ceil(r->idle_seconds));
}

void add_header(request *r, const char *name, const char *format, ...) {
    if (r->header_count == MOST_ADDED_HEADERS)
        return;
    const int k = r->header_count++;
    r->headers[k].name = name;
    va_list arguments;
    va_start(arguments, format);
    text_vformat(r->headers[k].value, sizeof r->headers[k].value, format, arguments);
    va_end(arguments);
}

handled reply(request *r, unsigned status, const char *content_type,
              struct MHD_Response *response) {
    if (!response)
        return MHD_NO;
    if (content_type)
        (void)MHD_add_response_header(response, "Content-Type", content_type);
    for (int k = 0; k < r->header_count; k++)
        (void)MHD_add_response_header(response, r->headers[k].name, r->headers[k].value);
    add_cors_headers(r, response);
    (void)MHD_add_response_header(response, "Cache-Control", "no-store");
    (void)MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (status == MHD_HTTP_UNAUTHORIZED)
        (void)MHD_add_response_header(response, "WWW-Authenticate", "Bearer");
    if (status == MHD_HTTP_SERVICE_UNAVAILABLE || status == MHD_HTTP_TOO_MANY_REQUESTS ||
        status == MHD_HTTP_INSUFFICIENT_STORAGE)
        (void)MHD_add_response_header(response, "Retry-After", "5");
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        (void)MHD_add_response_header(response, "Allow", methods_for(r->path).text);
    handled queued = MHD_queue_response(r->connection, status, response);
    MHD_destroy_response(response);
    r->status = status;
    return queued;
}

handled reply_bytes(request *r, unsigned status, const char *content_type, byte_list *bytes) {
    struct MHD_Response *response =
        MHD_create_response_from_buffer(bytes->count, bytes->item, MHD_RESPMEM_MUST_FREE);
    if (!response)
        free(bytes->item);
    *bytes = (byte_list){0};
    return reply(r, status, content_type, response);
}

handled reply_json(request *r, unsigned status, char *text) {
    if (!text)
        return MHD_NO;
    size_t length = strlen(text);
    text[length] = '\n'; /* for the shell prompt after curl */
    return reply_bytes(r, status, status >= 400 ? "application/problem+json" : "application/json",
                       &(byte_list){.item = text, .count = length + 1});
}

handled reply_error(request *r, unsigned status, const char *format, ...) {
    char detail[DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(detail, sizeof detail, format, arguments);
    va_end(arguments);
    return reply_json(r, status,
                      error_to_json((int)status, MHD_get_reason_phrase_for(status), detail, NULL));
}

handled reply_fault(request *r, const fault *f) {
    return reply_json(r, (unsigned)fault_status(f), fault_to_json(f));
}

handled reply_no_such_job(request *r) {
    return reply_error(r, MHD_HTTP_NOT_FOUND, "There is no such job.");
}

handled reply_queue_full(request *r) {
    if (r->service->jobs->draining)
        return reply_error(r, MHD_HTTP_SERVICE_UNAVAILABLE, "The daemon is stopping.");
    return reply_error(r, MHD_HTTP_TOO_MANY_REQUESTS,
                       "The queue holds its limit of %ld jobs, and you have your share of them.",
                       r->service->options.most_queued);
}

handled reply_too_many_streams(request *r) {
    return reply_error(
        r, MHD_HTTP_TOO_MANY_REQUESTS,
        "The daemon has its limit of %ld streams, downloads, views and waiting solves open.",
        r->service->options.most_streams);
}
