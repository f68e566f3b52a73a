/* The HTTP server. Each connection has a thread of its own, so a handler may block without holding
 * up any other client. */
#pragma once

#include "server/http/keys.h"
#include "server/http/listener.h"
#include "server/jobs/station.h"

typedef struct {
    const key_list *keys;                  /* empty lets anyone in */
    const char *allowed_hosts;             /* separated by commas */
    const char *certificate, *private_key; /* PEM text, or NULL for plain HTTP */
    long most_body_bytes, most_queued, most_connections, most_streams;
    double idle_seconds;
} http_options;

typedef struct service service;

/* Takes over the listening socket. NULL on a fault. */
service *http_start(const http_options *options, station *jobs, listener *socket, fault *f);
/* To be called a few times a second. */
void http_tidy(service *s);
/* Gives the requests in progress a moment to finish. */
void http_stop(service *s);
