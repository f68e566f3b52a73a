#include "server/http/body.h"

#include "host/formats/gzip.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { BODIES_IN_MEMORY = 4 };

void body_add(request *r, const char *data, size_t length) {
    service *s = r->service;
    const size_t limit = (size_t)s->options.most_body_bytes;
    r->body_length += length;
    r->body_dropped |= r->body_length > limit ||
                       (size_t)s->body_bytes + length > BODIES_IN_MEMORY * limit + (64 << 20) ||
                       !bytes_append(&r->body, data, length);
    if (!r->body_dropped) {
        s->body_bytes += (long)length;
        r->body_counted += (long)length;
    }
}

static bool add_unpacked(void *context, const char *piece, size_t length) {
    request *r = context;
    body_add(r, piece, length);
    return !r->body_dropped;
}

static gzip_ending unpack(request *r) {
    const byte_list packed = r->body;
    r->body = (byte_list){0};
    r->body_length = 0;
    const gzip_ending end = gzip_unpack(packed.item, packed.count, add_unpacked, r);
    free(packed.item);
    return end;
}

handled reply_too_large(request *r) {
    return reply_error(r, MHD_HTTP_CONTENT_TOO_LARGE,
                       "The body is larger than the limit of %ld bytes.",
                       r->service->options.most_body_bytes);
}

/* A name that is no compression at all, such as a charset's, is passed over. */
static bool is_other_compression(const char *coding) {
    return strcasecmp(coding, "br") == 0 || strcasestr(coding, "zstd") ||
           strcasestr(coding, "compress");
}

static handled refuse_coding(request *r) {
    add_header(r, "Accept-Encoding", "gzip, deflate");
    return reply_error(r, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE,
                       "Content-Encoding must be gzip or deflate, or be left out.");
}

bool body_finish(request *r, handled *refusal) {
    const char *coding = r->body.count > 0 ? request_header(r, "Content-Encoding") : "";
    const bool is_packed = strcasecmp(coding, "gzip") == 0 || strcasecmp(coding, "x-gzip") == 0 ||
                           strcasecmp(coding, "deflate") == 0 ||
                           is_gzip(r->body.item, r->body.count);
    const gzip_ending end = is_packed && !r->body_dropped ? unpack(r) : GZIP_UNPACKED;
    if (r->body_length > (size_t)r->service->options.most_body_bytes)
        *refusal = reply_too_large(r);
    else if (r->body_dropped || end == GZIP_NO_MEMORY)
        *refusal = reply_error(r, MHD_HTTP_SERVICE_UNAVAILABLE,
                               "The daemon is holding as many uploads as it has memory for.");
    else if (end != GZIP_UNPACKED)
        *refusal = reply_error(r, MHD_HTTP_BAD_REQUEST, "The body's gzip data is %s.",
                               end == GZIP_TRUNCATED ? "truncated" : "damaged");
    else if (!is_packed && is_other_compression(coding))
        *refusal = refuse_coding(r);
    else
        return true;
    return false;
}

void body_free(request *r) {
    r->service->body_bytes -= r->body_counted;
    free(r->body.item);
}
