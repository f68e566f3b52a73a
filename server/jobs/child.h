/* The daemon's handle on one worker process. */
#pragma once

#include "server/jobs/protocol.h"
#include "server/support/process.h"

typedef struct {
    process process; /* started on demand */
    int control_file;
    worker_control *control;
} child;

bool child_init(child *c, int gpu_index);
void child_free(child *c);
/* Ends its process, so that the next solve has a new one. */
void child_replace(child *c);

/* Makes sure that a process is running. It dies with the thread that started it. */
bool child_ensure(child *c);

/* Whoever ordered a solve, as the child sees them. */
typedef struct {
    /* Called with whole lines of events as they come, and with none at least twenty times a second.
     * Returns the threads that the solve may use, or 0 to cancel it. */
    int (*progress)(void *context, const char *lines, size_t length);
    void *context;
} observer;

typedef enum { ENDED_WITH_RESULT, ENDED_WITH_ERROR, ENDED_BY_CANCEL, ENDED_BY_CRASH } ending;

typedef struct {
    ending how;
    int value;           /* of the result's or the error's frame */
    byte_list json;      /* the result or the error */
    int field_file;      /* in memory, but not the daemon's */
    size_t field_length; /* 0 when there is no file */
    char headline[128];
    char cause[96];  /* of a crash */
    bool wants_card; /* it counts as cancelled, and `value` tells whether it sent events */
} outcome;

typedef struct {
    const byte_list *bundle;
    double time_limit; /* 0 for none */
    double patience;   /* a worker that uses no CPU for this long is frozen */
    bool keeps_field;
} order;

outcome child_solve(child *c, order work, observer watching);
void outcome_free(outcome *out);
