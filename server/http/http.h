/* The HTTP server. Each connection has a thread of its own, so a handler may block without holding
 * up any other client. */
#pragma once

#include "server/http/credentials.h"
#include "server/http/listener.h"
#include "server/jobs/station.h"

typedef struct {
    const char *allowed_hosts, *allowed_origins; /* separated by commas */
    char base_path[128];                         /* "" or as "/heat" */
    long most_body_bytes, most_queued, most_connections, most_streams;
    double idle_seconds;
} http_options;

typedef struct service service;

/* Takes over the listening socket. NULL on a fault. */
service *http_start(const http_options *options, const credentials *first, station *jobs,
                    listener *socket, fault *f);
/* For all later requests and connections. All credentials must last until http_stop. */
void http_use_credentials(service *s, const credentials *fresh);
/* To be called a few times a second. */
void http_tidy(service *s);
/* Gives the requests in progress a moment to finish. */
void http_stop(service *s);
