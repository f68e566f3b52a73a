/* A response that a thread writes to a stream while it is being sent, so that a large file is never
 * whole in memory. */
#pragma once

#include "server/http/request.h"

#include <stdio.h>

typedef struct {
    bool (*write)(void *context, FILE *out); /* false breaks the response off */
    void (*close)(void *context);
    void *context;
} producer;

/* Takes over the producer. */
handled reply_piped(request *r, const char *content_type, producer source);
