/* What all requests share. */
#pragma once

#include "server/exports/exporter.h"
#include "server/http/connections.h"
#include "server/http/http.h"

enum { MOST_ROUTES = 40, STATUS_CODES = 600, DURATION_BUCKETS = 8 };

typedef struct {
    atomic_long answers[STATUS_CODES];
    atomic_long within[DURATION_BUCKETS], microseconds;
} route_tally;

struct service {
    http_options options;
    const credentials *_Atomic credentials;
    station *jobs;
    struct MHD_Daemon *daemon;
    bool loopback;
    char host_name[256];

    connection_list connections;
    exporter exports;
    atomic_long requests, streams, body_bytes; /* in progress */
    pthread_mutex_t streams_lock;
    owner_counts streams_by_owner;
    atomic_bool stopping, closing;    /* the second when their time to finish is over */
    route_tally tallies[MOST_ROUTES]; /* the last is for what has no route */
};

static inline bool needs_key(const service *s) {
    return atomic_load(&s->credentials)->keys.count > 0;
}
