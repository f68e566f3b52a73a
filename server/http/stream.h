/* A stream of events, as NDJSON or as server-sent events. */
#pragma once

#include "server/http/request.h"

typedef enum { NOT_STREAMED, STREAM_NDJSON, STREAM_SSE } stream_format;

/* By the Accept header. */
stream_format stream_format_wanted(const request *r);

typedef enum { SOURCE_OPEN, SOURCE_ENDED, SOURCE_FAILED } source_state;

typedef struct {
    /* Waits up to `seconds` for events, and puts them in the empty `lines`, as whole lines that
     * each start {"event":"NAME". */
    source_state (*next)(void *context, double seconds, byte_list *lines);
    void (*close)(void *context);
    void *context;
    long first_id; /* of the first event; they count up from there */
} event_source;

/* Takes over the source. */
handled reply_stream(request *r, stream_format format, event_source source);

/* Appends the last event, {"event": name, name: json}. */
bool append_final_event(byte_list *lines, const char *name, const byte_list *json);
