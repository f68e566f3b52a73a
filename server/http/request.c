#include "server/http/request.h"

#include "host/result/to_json.h"
#include "host/support/text.h"
#include "server/http/routes.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

const char *request_header(const request *r, const char *name) {
    const char *value = MHD_lookup_connection_value(r->connection, MHD_HEADER_KIND, name);
    return value ? value : "";
}

bool client_has_left(const request *r) {
    int socket =
        MHD_get_connection_info(r->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    return poll(&(struct pollfd){socket, POLLRDHUP, 0}, 1, 0) > 0;
}

void pause_idle_timer(const request *r, bool paused) {
    (void)MHD_set_connection_option(r->connection, MHD_CONNECTION_OPTION_TIMEOUT,
                                    paused ? 0U : (unsigned)IDLE_SECONDS);
}

handled reply(request *r, unsigned status, const char *content_type,
              struct MHD_Response *response) {
    if (!response)
        return MHD_NO;
    (void)MHD_add_response_header(response, "Content-Type", content_type);
    (void)MHD_add_response_header(response, "Cache-Control", "no-store");
    (void)MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (status == MHD_HTTP_SERVICE_UNAVAILABLE || status == MHD_HTTP_TOO_MANY_REQUESTS)
        (void)MHD_add_response_header(response, "Retry-After", "5");
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        (void)MHD_add_response_header(response, "Allow", methods_for(r->path).text);
    handled queued = MHD_queue_response(r->connection, status, response);
    MHD_destroy_response(response);
    r->status = status;
    return queued;
}

handled reply_json(request *r, unsigned status, char *text) {
    if (!text)
        return MHD_NO;
    size_t length = strlen(text);
    text[length] = '\n'; /* for the shell prompt after curl */
    struct MHD_Response *response =
        MHD_create_response_from_buffer(length + 1, text, MHD_RESPMEM_MUST_FREE);
    if (!response)
        free(text);
    return reply(r, status, status >= 400 ? "application/problem+json" : "application/json",
                 response);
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
