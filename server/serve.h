/* The daemon. */
#pragma once

#include "server/http/http.h"

typedef struct {
    const char *listen; /* HOST:PORT */
    bool allow_unauthenticated;
    station_options station;
    http_options http;
} serve_options;

/* Serves until SIGINT or SIGTERM. */
bool serve(const serve_options *options, fault *f);
