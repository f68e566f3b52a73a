/* The daemon. */
#pragma once

#include "server/http/http.h"

typedef struct {
    const char *listen; /* HOST:PORT */
    bool allow_unauthenticated;
    credentials_source credentials;
    station_options station;
    http_options http;
} serve_options;

/* Serves until SIGINT or SIGTERM, and reads the credentials again at each SIGHUP. */
bool serve(const serve_options *options, fault *f);
