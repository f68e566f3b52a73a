/* The HTTP server. Each connection has a thread of its own, so a handler may block without holding
 * up any other client. */
#pragma once

#include "host/device/gpu.h"
#include "server/jobs/pool.h"

typedef struct {
    pool *pool;
    gpu gpu; /* only counted here; the workers use it */
    bool loopback;
    atomic_int requests; /* in progress */
} service;

/* Takes over the listening socket. NULL on failure. */
struct MHD_Daemon *http_start(service *s, int socket);
/* Gives the requests in progress a moment to finish. */
void http_stop(service *s, struct MHD_Daemon *daemon);
