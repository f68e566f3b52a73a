#include "server/http/ranges.h"

#include "host/support/text.h"
#include "host/version.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    long first, last;
} byte_range;

/* False unless the header is one well-formed range. Any other is passed over, as RFC 9110 allows.
 */
static bool read_range(const char *header, long size, byte_range *part) {
    char first[48];
    if (strncasecmp(header, "bytes=", 6) != 0 || strlen(header) >= sizeof first)
        return false;
    text_format(first, sizeof first, "%s", header + 6);
    char *last = strchr(first, '-');
    if (!last)
        return false;
    *last++ = '\0';
    *part = (byte_range){0, LONG_MAX};
    if ((!*first && !*last) || !whole_number(first, 0, LONG_MAX, &part->first) ||
        !whole_number(last, part->first, LONG_MAX, &part->last))
        return false;
    if (!*first) /* so many bytes from the end */
        *part = (byte_range){part->last < size ? size - part->last : 0, LONG_MAX};
    part->last = part->last < size ? part->last : size - 1;
    return true;
}

handled reply_file(request *r, const char *content_type, int file) {
    const long size = lseek(file, 0, SEEK_END);
    char tag[96];
    text_format(tag, sizeof tag, "\"%s-%s-%lx-%lx\"", r->job.id.text, KRYTHERM_VERSION,
                (long)r->job.attempts, size);
    const char *if_range = request_header(r, "If-Range");
    byte_range part;
    const bool is_part = strcmp(r->method, "GET") == 0 &&
                         (!*if_range || strcmp(if_range, tag) == 0) &&
                         read_range(request_header(r, "Range"), size, &part);
    if (!is_part)
        part = (byte_range){0, size - 1};
    if (is_part && part.first >= size) {
        (void)close(file);
        add_header(r, "Content-Range", "bytes */%ld", size);
        return reply_error(r, MHD_HTTP_RANGE_NOT_SATISFIABLE, "The file has %ld bytes.", size);
    }
    add_header(r, "Accept-Ranges", "bytes");
    add_header(r, "ETag", "%s", tag);
    if (is_part)
        add_header(r, "Content-Range", "bytes %ld-%ld/%ld", part.first, part.last, size);
    struct MHD_Response *response = MHD_create_response_from_fd_at_offset64(
        (uint64_t)(part.last + 1 - part.first), file, (uint64_t)part.first);
    if (!response)
        (void)close(file);
    return reply(r, is_part ? MHD_HTTP_PARTIAL_CONTENT : MHD_HTTP_OK, content_type, response);
}
