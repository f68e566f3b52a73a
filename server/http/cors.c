#include "server/http/cors.h"

#include "server/http/guard.h"

#include <string.h>

bool is_preflight(const request *r) {
    return strcmp(r->method, "OPTIONS") == 0 && is_from_allowed_origin(r);
}

handled reply_preflight(request *r) {
    add_header(r, "Access-Control-Allow-Methods", "GET, HEAD, POST, DELETE");
    add_header(r, "Access-Control-Allow-Headers",
               "Accept, Authorization, Content-Encoding, Content-Type, Idempotency-Key, If-Range, "
               "Last-Event-ID, Range");
    add_header(r, "Access-Control-Max-Age", "600");
    return reply_bytes(r, MHD_HTTP_NO_CONTENT, NULL, &(byte_list){0});
}

void add_cors_headers(const request *r, struct MHD_Response *response) {
    if (*r->service->options.allowed_origins)
        (void)MHD_add_response_header(response, "Vary", "Origin");
    if (!is_from_allowed_origin(r))
        return;
    (void)MHD_add_response_header(response, "Access-Control-Allow-Origin",
                                  request_header(r, "Origin"));
    (void)MHD_add_response_header(
        response, "Access-Control-Expose-Headers",
        "Content-Disposition, Content-Range, ETag, Location, Retry-After");
}
