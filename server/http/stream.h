/* A stream of events, as NDJSON or as server-sent events. */
#pragma once

#include "server/http/request.h"

typedef enum { NOT_STREAMED, STREAM_SSE, STREAM_NDJSON } stream_format;

/* By the Accept header, among `usual` and the formats after it. False when it forbids them all. */
bool choose_format(const request *r, stream_format usual, stream_format *format);
handled reply_not_acceptable(request *r);

typedef enum { SOURCE_OPEN, SOURCE_ENDED, SOURCE_FAILED } source_state;

/* How a solve ended: 200 with the result, or an error with its status. */
typedef struct {
    unsigned status;
    byte_list json;
    size_t unread; /* bytes of a long result that follow `json` */
} answer;

typedef struct {
    /* Waits up to `seconds` for events, and puts them in the empty `lines`, as whole lines that
     * each start {"event":"NAME". Sets `last` when the source has ended. */
    source_state (*next)(void *context, double seconds, byte_list *lines, answer *last);
    /* Puts the next piece of a long result in place of last->json. */
    bool (*read_on)(void *context, answer *last);
    void (*close)(void *context);
    void *context;
    long first_id; /* of the first event; they count up from there */
} event_source;

/* Takes over the source. NOT_STREAMED waits, and gives only the answer. */
handled reply_events(request *r, stream_format format, event_source source);
