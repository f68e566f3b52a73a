/* The life of a request inside libmicrohttpd: headers, body, answer, log line. */
#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/http/body.h"
#include "server/http/cors.h"
#include "server/http/guard.h"
#include "server/http/routes.h"
#include "server/support/log.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Connections past the limit are let in to hear a 503, up to this many. */
enum { SPARE_CONNECTIONS = 64, DISCARDED_BYTES = 256 << 20 };
static const double linger_seconds = 2, stop_seconds = 2, slowest_bytes_a_second = 8192,
                    kept_export_seconds = 30;

/* An answer given now closes the connection, so only a request that is refused gets one. */
static handled on_headers(request *r) {
    const http_options *options = &r->service->options;
    r->body_unread = true;
    const char *objection = guard_objection(r);
    if (objection)
        return reply_error(r, MHD_HTTP_FORBIDDEN, "%s", objection);
    if (r->service->connections.count > options->most_connections)
        return reply_error(r, MHD_HTTP_SERVICE_UNAVAILABLE,
                           "The daemon has its limit of %ld connections open.",
                           options->most_connections);
    r->owner = needs_key(r->service) ? keys_owner(&atomic_load(&r->service->credentials)->keys,
                                                  request_header(r, "Authorization"))
                                     : DEFAULT_OWNER;
    if (!r->owner && !(r->route && r->route->open_to_all) && !is_preflight(r))
        return reply_error(r, MHD_HTTP_UNAUTHORIZED,
                           "This needs a valid API key, sent as Authorization: Bearer KEY.");
    if (strtoull(request_header(r, "Content-Length"), NULL, 10) > (size_t)options->most_body_bytes)
        return reply_too_large(r);
    r->body_unread = false;
    return MHD_YES;
}

/* No answer can be given in the middle of a body, so one that cannot be kept is thrown away, for a
 * while, in the hope of its end. */
static handled on_body(request *r, const char *data, size_t length) {
    const http_options *options = &r->service->options;
    const bool is_wanted = r->route && r->route->takes_body;
    if (is_wanted)
        body_add(r, data, length);
    else
        r->body_length += length;
    connection_set_deadline(r->connection, r->started + options->idle_seconds +
                                               (double)r->body_length / slowest_bytes_a_second);
    const size_t most = is_wanted ? (size_t)options->most_body_bytes + DISCARDED_BYTES : 1 << 20;
    return r->body_length <= most ? MHD_YES : MHD_NO;
}

static handled on_whole_request(request *r) {
    connection_set_deadline(r->connection, INFINITY);
    pause_idle_timer(r, true);
    handled answered = MHD_NO;
    if (body_finish(r, &answered))
        answered = is_preflight(r) ? reply_preflight(r) : dispatch(r);
    pause_idle_timer(r, false);
    return answered;
}

/* A proxy may take the base path off, or leave it on. */
static void set_path(request *r, const char *url) {
    const char *base = r->service->options.base_path;
    const size_t length = strlen(base);
    const bool has_base = strncmp(url, base, length) == 0 && strchr("/", url[length]);
    r->lacks_slash = length > 0 && has_base && !url[length];
    text_format(r->path, sizeof r->path, "%s",
                r->lacks_slash ? "/" : url + (has_base ? length : 0));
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
        *r = (request){.service = context, .connection = connection, .started = clock_seconds()};
        text_format(r->method, sizeof r->method, "%s", method);
        set_path(r, url);
        find_route(r);
        r->idle_seconds = r->service->options.idle_seconds;
        r->service->requests++;
        connection_set_deadline(connection, r->started + r->service->options.idle_seconds);
        return on_headers(r);
    }
    size_t length = *data_length;
    *data_length = 0;
    return length > 0 ? on_body(r, data, length) : on_whole_request(r);
}

/* Closing a socket with unread data resets it, and a client that is still sending would lose the
 * answer that says why it was refused. */
static void linger(const request *r) {
    int socket = connection_socket(r->connection);
    char unwanted[16384];
    for (double until = clock_seconds() + linger_seconds; clock_seconds() < until;)
        if (poll(&(struct pollfd){socket, POLLIN, 0}, 1, 200) <= 0 ||
            recv(socket, unwanted, sizeof unwanted, 0) <= 0)
            break;
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
                         enum MHD_RequestTerminationCode how) {
    service *s = context;
    request *r = *state;
    if (!r)
        return;
    const bool whole = how == MHD_REQUEST_TERMINATED_COMPLETED_OK;
    const bool named = r->owner && needs_key(s);
    const double seconds = clock_seconds() - r->started;
    tally_request(r, seconds);
    log_line("%s %s %u %.1f ms%s%s%s", excerpt_of(r->method).text, excerpt_of(r->path).text,
             r->status, 1e3 * seconds, named ? " by " : "", named ? r->owner : "",
             whole ? "" : " (client left)");
    if (r->body_unread && whole)
        linger(r);
    connection_set_deadline(connection, clock_seconds() + s->options.idle_seconds);
    end_stream(r);
    body_free(r);
    s->requests--;
    free(r);
    *state = NULL;
}

static void on_connection(void *context, struct MHD_Connection *connection, void **entry,
                          enum MHD_ConnectionNotificationCode what) {
    service *s = context;
    if (what == MHD_CONNECTION_NOTIFY_STARTED)
        credentials_present(s->credentials, connection);
    connection_changed(&s->connections, connection, entry, what);
}

static void allow_many_descriptors(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        (void)setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static struct MHD_Daemon *start_daemon(service *s, int socket) {
    const http_options *o = &s->options;
    const credentials *c = s->credentials;
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, c->certificate.item},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, c->private_key.item},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"},
        {.option = MHD_OPTION_END}};
    return MHD_start_daemon(MHD_USE_THREAD_PER_CONNECTION | MHD_USE_INTERNAL_POLLING_THREAD |
                                MHD_USE_POLL | MHD_USE_ITC | (c->tls ? MHD_USE_TLS : 0),
                            0, NULL, NULL, on_request, s,                   //
                            MHD_OPTION_LISTEN_SOCKET, socket,               //
                            MHD_OPTION_NOTIFY_COMPLETED, on_completed, s,   //
                            MHD_OPTION_NOTIFY_CONNECTION, on_connection, s, //
                            MHD_OPTION_CONNECTION_LIMIT,
                            (unsigned)(o->most_connections + SPARE_CONNECTIONS),            //
                            MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)ceil(o->idle_seconds), //
                            MHD_OPTION_THREAD_STACK_SIZE, (size_t)1 << 20,                  //
                            MHD_OPTION_ARRAY, c->tls ? tls : &tls[3], MHD_OPTION_END);
}

service *http_start(const http_options *options, const credentials *first, station *jobs,
                    listener *socket, fault *f) {
    service *s = calloc(1, sizeof *s);
    if (!s) {
        (void)OUT_OF_MEMORY(f);
        return NULL;
    }
    s->options = *options;
    s->credentials = first;
    s->jobs = jobs;
    s->loopback = socket->loopback;
    s->exports = NEW_EXPORTER;
    s->streams_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    s->connections =
        (connection_list){.lock = PTHREAD_MUTEX_INITIALIZER, .patience = options->idle_seconds};
    (void)gethostname(s->host_name, sizeof s->host_name - 1);
    allow_many_descriptors();
    s->daemon = start_daemon(s, socket->descriptor);
    socket->descriptor = -1;
    if (s->daemon)
        return s;
    free(s);
    (void)FAIL(f, FAULT_SYSTEM, "The HTTP server could not be started.");
    return NULL;
}

void http_use_credentials(service *s, const credentials *fresh) {
    s->credentials = fresh;
}

void http_tidy(service *s) {
    connections_drop_late(&s->connections);
    exporter_forget(&s->exports, kept_export_seconds);
}

void http_stop(service *s) {
    s->stopping = true;
    for (double until = clock_seconds() + stop_seconds; s->requests > 0 && clock_seconds() < until;)
        (void)poll(NULL, 0, 10);
    s->closing = true;
    MHD_stop_daemon(s->daemon);
    exporter_forget(&s->exports, 0);
    free(s->streams_by_owner.item);
    free(s);
}
