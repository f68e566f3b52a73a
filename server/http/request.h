/* One request, and the ways to answer it. */
#pragma once

#include "host/support/fault.h"
#include "server/http/http.h"

#include <microhttpd.h>

enum { IDLE_SECONDS = 60 };

typedef enum MHD_Result handled;
typedef struct route route;

typedef struct {
    service *service;
    struct MHD_Connection *connection;
    const route *route;
    char method[16], path[256];
    double started;
    byte_list body;
    size_t body_length; /* goes on counting past the limit */
    bool body_unread;   /* answered before its body came */
    unsigned status;    /* once answered */
} request;

/* "" when the header is absent. */
const char *request_header(const request *r, const char *name);
/* libmicrohttpd does not watch a socket while its handler waits. */
bool client_has_left(const request *r);
/* Waiting for a solve is not idling. */
void pause_idle_timer(const request *r, bool paused);

/* Takes over the response, which may be NULL for want of memory. */
handled reply(request *r, unsigned status, const char *content_type, struct MHD_Response *response);
/* Takes over the text, likewise. */
handled reply_json(request *r, unsigned status, char *text);
handled reply_error(request *r, unsigned status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
handled reply_fault(request *r, const fault *f);
