#include "server/http/stream.h"

#include "host/support/clock.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

static const double look_seconds = 0.1, heartbeat_seconds = 15;
enum { BLOCK_BYTES = 32 << 10 };

typedef struct {
    const request *request; /* valid while the response is being read */
    stream_format format;
    event_source source;
    source_state state;
    long next_id;
    byte_list lines, framed;
    size_t sent; /* of `framed` */
} stream;

stream_format stream_format_wanted(const request *r) {
    const char *accept = request_header(r, "Accept");
    const char *ndjson = strcasestr(accept, "application/x-ndjson");
    const char *sse = strcasestr(accept, "text/event-stream");
    if (ndjson && (!sse || ndjson < sse))
        return STREAM_NDJSON;
    return sse ? STREAM_SSE : NOT_STREAMED;
}

static bool append_final_event(byte_list *lines, const answer *last) {
    const char *start = last->status == MHD_HTTP_OK ? "{\"event\":\"result\",\"result\":"
                                                    : "{\"event\":\"error\",\"error\":";
    return last->json.count > 0 && bytes_append(lines, start, strlen(start)) &&
           bytes_append(lines, last->json.item, last->json.count) && bytes_append(lines, "}\n", 2);
}

static bool frame_lines(stream *s) {
    if (s->format == STREAM_NDJSON)
        return bytes_append(&s->framed, s->lines.item, s->lines.count);
    bool ok = true;
    for (size_t at = 0, length = 0; ok && at < s->lines.count; at += length) {
        const char *line = s->lines.item + at, *name = line + strlen("{\"event\":\"");
        length = strcspn(line, "\n") + 1;
        char fields[96];
        text_format(fields, sizeof fields, "id: %ld\nevent: %.*s\ndata: ", s->next_id++,
                    (int)strcspn(name, "\""), name);
        ok = bytes_append(&s->framed, fields, strlen(fields)) &&
             bytes_append(&s->framed, line, length) && bytes_append(&s->framed, "\n", 1);
    }
    return ok;
}

/* Waits until there is something to send or the stream is over. */
static void refill(stream *s) {
    static const char heartbeat[] = ": waiting\n\n"; /* keeps proxies from hanging up */
    s->framed.count = s->sent = 0;
    pause_idle_timer(s->request, true);
    for (double since = clock_seconds(); s->framed.count == 0 && s->state == SOURCE_OPEN;) {
        s->lines.count = 0;
        answer last = {0};
        s->state = s->source.next(s->source.context, look_seconds, &s->lines, &last);
        if (s->state == SOURCE_ENDED && !append_final_event(&s->lines, &last))
            s->state = SOURCE_FAILED;
        free(last.json.item);
        if (!frame_lines(s) || (s->framed.count == 0 && client_has_left(s->request)))
            s->state = SOURCE_FAILED;
        if (s->format == STREAM_SSE && s->framed.count == 0 &&
            clock_seconds() - since > heartbeat_seconds)
            (void)bytes_append(&s->framed, heartbeat, strlen(heartbeat));
    }
    pause_idle_timer(s->request, false);
}

static ssize_t read_stream(void *context, uint64_t position, char *buffer, size_t room) {
    (void)position;
    stream *s = context;
    if (s->sent == s->framed.count)
        refill(s);
    if (s->state == SOURCE_FAILED)
        return MHD_CONTENT_READER_END_WITH_ERROR;
    size_t length = s->framed.count - s->sent < room ? s->framed.count - s->sent : room;
    if (length == 0)
        return MHD_CONTENT_READER_END_OF_STREAM;
    memcpy(buffer, s->framed.item + s->sent, length);
    s->sent += length;
    return (ssize_t)length;
}

static void close_stream(void *context) {
    stream *s = context;
    s->source.close(s->source.context);
    free(s->lines.item);
    free(s->framed.item);
    free(s);
}

static handled reply_at_the_end(request *r, event_source source) {
    byte_list unwanted = {0};
    answer last = {0};
    source_state state = SOURCE_OPEN;
    do {
        unwanted.count = 0;
        state = source.next(source.context, look_seconds, &unwanted, &last);
    } while (state == SOURCE_OPEN && !client_has_left(r));
    source.close(source.context);
    free(unwanted.item);
    if (state == SOURCE_ENDED)
        return reply_json(r, last.status, last.json.item);
    free(last.json.item);
    return MHD_NO;
}

handled reply_events(request *r, stream_format format, event_source source) {
    if (format == NOT_STREAMED)
        return reply_at_the_end(r, source);
    stream *s = malloc(sizeof *s);
    if (!s) {
        source.close(source.context);
        return MHD_NO;
    }
    *s = (stream){.request = r,
                  .format = format,
                  .source = source,
                  .state = SOURCE_OPEN,
                  .next_id = source.first_id};
    struct MHD_Response *response = MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, BLOCK_BYTES,
                                                                      read_stream, s, close_stream);
    if (response)
        (void)MHD_add_response_header(response, "X-Accel-Buffering", "no"); /* for nginx */
    else
        close_stream(s);
    return reply(r, MHD_HTTP_OK,
                 format == STREAM_SSE ? "text/event-stream" : "application/x-ndjson", response);
}
