/* The daemon. */
#pragma once

#include "host/support/fault.h"

typedef struct {
    const char *listen; /* HOST:PORT */
    long workers;       /* -1 for one a core, and at least two */
    bool allow_unauthenticated;
} serve_options;

/* Serves until SIGINT or SIGTERM. */
bool serve(const serve_options *options, fault *f);
