/* The life of a request inside libmicrohttpd: headers, body, answer, log line. */
#include "host/problem/document.h"
#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/http/guard.h"
#include "server/http/routes.h"
#include "server/log.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>

enum { MOST_CONNECTIONS = 900 };
static const double linger_seconds = 2, stop_seconds = 2;

static handled refuse_size(request *r) {
    return reply_error(r, MHD_HTTP_CONTENT_TOO_LARGE,
                       "The body is larger than the limit of %d bytes.", MAX_DOCUMENT_BYTES);
}

/* An answer given now closes the connection, so only a request that is refused gets one. */
static handled on_headers(request *r) {
    r->body_unread = true;
    const char *objection = guard_objection(r);
    if (objection)
        return reply_error(r, MHD_HTTP_FORBIDDEN, "%s", objection);
    if (strtoull(request_header(r, "Content-Length"), NULL, 10) > MAX_DOCUMENT_BYTES)
        return refuse_size(r);
    r->body_unread = false;
    return MHD_YES;
}

/* No answer can be given in the middle of a body, so a chunked one that outgrows the limit is
 * thrown away, for a while, in the hope of its end. */
static handled on_body(request *r, const char *data, size_t length) {
    r->body_length += length;
    if (r->body_length > MAX_DOCUMENT_BYTES)
        return r->body_length - MAX_DOCUMENT_BYTES < 256U << 20 ? MHD_YES : MHD_NO;
    return bytes_append(&r->body, data, length) ? MHD_YES : MHD_NO;
}

static handled on_request(void *context, struct MHD_Connection *connection, const char *url,
                          const char *method, const char *version, const char *data,
                          size_t *data_length, void **state) {
    (void)version;
    request *r = *state;
    if (!r) {
        r = *state = calloc(1, sizeof *r);
        if (!r)
            return MHD_NO;
        *r = (request){context, connection, .started = clock_seconds()};
        text_format(r->method, sizeof r->method, "%s", method);
        text_format(r->path, sizeof r->path, "%s", url);
        r->service->requests++;
        return on_headers(r);
    }
    size_t length = *data_length;
    *data_length = 0;
    if (length > 0)
        return on_body(r, data, length);
    return r->body_length > MAX_DOCUMENT_BYTES ? refuse_size(r) : dispatch(r);
}

/* Closing a socket with unread data resets it, and a client that is still sending would lose the
 * answer that says why it was refused. */
static void linger(const request *r) {
    int socket =
        MHD_get_connection_info(r->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    char unwanted[16384];
    for (double until = clock_seconds() + linger_seconds; clock_seconds() < until;)
        if (poll(&(struct pollfd){socket, POLLIN, 0}, 1, 200) <= 0 ||
            recv(socket, unwanted, sizeof unwanted, 0) <= 0)
            break;
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode how) {
    (void)context, (void)connection;
    request *r = *state;
    if (!r)
        return;
    bool whole = how == MHD_REQUEST_TERMINATED_COMPLETED_OK;
    log_line("%s %s %u %.1f ms%s", excerpt_of(r->method).text, excerpt_of(r->path).text, r->status,
             1e3 * (clock_seconds() - r->started), whole ? "" : " (client left)");
    if (r->body_unread && whole)
        linger(r);
    r->service->requests--;
    free(r->body.item);
    free(r);
    *state = NULL;
}

struct MHD_Daemon *http_start(service *s, int socket) {
    return MHD_start_daemon(MHD_USE_THREAD_PER_CONNECTION | MHD_USE_INTERNAL_POLLING_THREAD |
                                MHD_USE_POLL | MHD_USE_ITC,
                            0, NULL, NULL, on_request, s,                            //
                            MHD_OPTION_LISTEN_SOCKET, socket,                        //
                            MHD_OPTION_NOTIFY_COMPLETED, on_completed, NULL,         //
                            MHD_OPTION_CONNECTION_LIMIT, (unsigned)MOST_CONNECTIONS, //
                            MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,   //
                            MHD_OPTION_THREAD_STACK_SIZE, (size_t)512 << 10,         //
                            MHD_OPTION_END);
}

void http_stop(service *s, struct MHD_Daemon *daemon) {
    for (double until = clock_seconds() + stop_seconds; s->requests > 0 && clock_seconds() < until;)
        (void)poll(NULL, 0, 10);
    MHD_stop_daemon(daemon);
}
