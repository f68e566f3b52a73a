/* One request, and the ways to answer it. */
#pragma once

#include "host/support/fault.h"
#include "server/http/service.h"
#include "server/store/jobs.h"
#include "server/support/numbers.h"

typedef enum MHD_Result handled;
typedef struct route route;

enum { MOST_ADDED_HEADERS = 6 };

typedef struct {
    service *service;
    struct MHD_Connection *connection;
    const route *route;
    char method[16], path[256];
    bool lacks_slash; /* after the base path */
    double started;
    double idle_seconds; /* that the client may leave the answer unread */
    byte_list body;
    size_t body_length; /* goes on counting past the limit */
    bool body_unread;   /* answered before its body came */
    bool body_dropped;  /* too large to keep */
    long body_counted;  /* against the memory for all bodies */
    bool is_stream;
    const char *owner; /* NULL without a valid key */
    job job;           /* the one that the path names */
    struct {
        const char *name;
        char value[200];
    } headers[MOST_ADDED_HEADERS]; /* for the answer */
    int header_count;
    unsigned status; /* once answered */
} request;

/* "" when the header is absent. */
const char *request_header(const request *r, const char *name);
/* Likewise, from the query. */
const char *request_argument(const request *r, const char *name);
/* For a request that will hold its connection for long. False when too many do. */
bool count_as_stream(request *r);
void end_stream(request *r);
/* libmicrohttpd does not watch a socket while its handler waits. */
bool client_has_left(const request *r);
/* Waiting for a solve is not idling. */
void pause_idle_timer(const request *r, bool paused);

void add_header(request *r, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Takes over the response, which may be NULL for want of memory. */
handled reply(request *r, unsigned status, const char *content_type, struct MHD_Response *response);
/* Take over the bytes, and the text, likewise. */
handled reply_bytes(request *r, unsigned status, const char *content_type, byte_list *bytes);
handled reply_json(request *r, unsigned status, char *text);
handled reply_error(request *r, unsigned status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
handled reply_fault(request *r, const fault *f);
handled reply_no_such_job(request *r);
handled reply_queue_full(request *r);
handled reply_too_many_streams(request *r);
