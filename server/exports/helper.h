/* Making an export in a process of its own, whose memory is not the daemon's. The process reads the
 * job through the daemon, a piece at a time. */
#pragma once

#include "server/exports/export.h"

#define HELPER_COMMAND "internal-export"

/* Whoever waits for an export. */
typedef struct {
    bool (*has_left)(const void *context);
    const void *context;
} requester;

bool export_in_helper(const export_order *wanted, const job_source *from, requester client,
                      int file, fault *f);

/* The process's side. Returns the exit code. */
int helper_main(void);
