#include "server/http/stream.h"

#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/http/accept.h"

#include <stdlib.h>
#include <string.h>

static const double look_seconds = 0.1, heartbeat_seconds = 5;
enum { BLOCK_BYTES = 32 << 10 };

typedef struct {
    const request *request; /* valid while the response is being read */
    stream_format format;
    event_source source;
    source_state state;
    long next_id;
    byte_list lines, framed;
    size_t sent;    /* of `framed` */
    bool is_padded; /* the line has begun with heartbeats */
    answer last;
} stream;

static const char *const media_types[] = {"application/json", "text/event-stream",
                                          "application/x-ndjson"};

bool choose_format(const request *r, stream_format usual, stream_format *format) {
    const int best = best_media_type(request_header(r, "Accept"), media_types + usual,
                                     STREAM_NDJSON + 1 - (int)usual);
    *format = (stream_format)((int)usual + best);
    return best >= 0;
}

handled reply_not_acceptable(request *r) {
    return reply_error(r, MHD_HTTP_NOT_ACCEPTABLE,
                       "The Accept header forbids every media type that this route has.");
}

static bool add_text(stream *s, const char *text) {
    return bytes_append(&s->framed, text, strlen(text));
}

static bool begin_event(stream *s, const char *line) {
    s->is_padded = false;
    if (s->format == STREAM_NDJSON)
        return true;
    const char *name = line + strlen("{\"event\":\"");
    char fields[96];
    text_format(fields, sizeof fields, "id: %ld\nevent: %.*s\ndata: ", s->next_id++,
                (int)strcspn(name, "\""), name);
    return add_text(s, fields);
}

static bool end_event(stream *s) {
    return add_text(s, s->format == STREAM_SSE ? "\n\n" : "\n");
}

static bool add_lines(stream *s) {
    bool ok = true;
    for (size_t at = 0, length = 0; ok && at < s->lines.count; at += length + 1) {
        const char *line = s->lines.item + at;
        length = strcspn(line, "\n");
        ok = begin_event(s, line) && bytes_append(&s->framed, line, length) && end_event(s);
    }
    return ok;
}

static bool add_answer_piece(stream *s) {
    return s->last.json.count > 0 &&
           bytes_append(&s->framed, s->last.json.item, s->last.json.count) &&
           (s->last.unread > 0 || (add_text(s, "}") && end_event(s)));
}

/* Released clients know the last event only at the very start of a line. */
static bool begin_last_event(stream *s) {
    const char *start = s->last.status == MHD_HTTP_OK ? "{\"event\":\"result\",\"result\":"
                                                      : "{\"event\":\"error\",\"error\":";
    return (!s->is_padded || add_text(s, "{\"event\":\"heartbeat\"}\n")) && begin_event(s, start) &&
           add_text(s, start) && add_answer_piece(s);
}

/* Keeps proxies from hanging up. Released clients count NDJSON's lines to know where to resume, so
 * there it is a space, which JSON allows before the next event. */
static bool add_heartbeat(stream *s) {
    s->is_padded = s->format == STREAM_NDJSON;
    return add_text(s, s->is_padded ? " " : ": waiting\n\n");
}

static bool await_events(stream *s) {
    bool ok = true;
    for (double since = clock_seconds(); ok && s->framed.count == 0;) {
        s->lines.count = 0;
        s->state = s->source.next(s->source.context, look_seconds, &s->lines, &s->last);
        ok = s->state != SOURCE_FAILED && add_lines(s) &&
             (s->state != SOURCE_ENDED || begin_last_event(s));
        if (ok && s->framed.count == 0)
            ok = !client_has_left(s->request) &&
                 (clock_seconds() - since < heartbeat_seconds || add_heartbeat(s));
    }
    return ok;
}

/* Waits until there is something to send or the stream is over. */
static void refill(stream *s) {
    s->framed.count = s->sent = 0;
    pause_idle_timer(s->request, true);
    const bool ok = s->state == SOURCE_OPEN
                        ? await_events(s)
                        : s->last.unread == 0 || (s->source.read_on(s->source.context, &s->last) &&
                                                  add_answer_piece(s));
    s->state = ok ? s->state : SOURCE_FAILED;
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
    free(s->last.json.item);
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
    byte_list whole = last.json;
    last.json = unwanted;
    while (state == SOURCE_ENDED && last.unread > 0)
        if (!source.read_on(source.context, &last) ||
            !bytes_append(&whole, last.json.item, last.json.count))
            state = SOURCE_FAILED;
    source.close(source.context);
    free(last.json.item);
    if (state == SOURCE_ENDED)
        return reply_json(r, last.status, whole.item);
    free(whole.item);
    return MHD_NO;
}

handled reply_events(request *r, stream_format format, event_source source) {
    if (format == NOT_STREAMED)
        return reply_at_the_end(r, source);
    if (strcmp(r->method, "HEAD") == 0) { /* libmicrohttpd would still send the last chunk */
        source.close(source.context);
        return reply_bytes(r, MHD_HTTP_OK, media_types[format], &(byte_list){0});
    }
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
    return reply(r, MHD_HTTP_OK, media_types[format], response);
}
