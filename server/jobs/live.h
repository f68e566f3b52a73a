/* A solve that a client is waiting for. It is kept only in memory, shared between the client's
 * thread and the pool. Events wait here, so a slow reader never holds the solve back. */
#pragma once

#include "server/jobs/backlog.h"
#include "server/jobs/child.h"
#include "server/support/shares.h"

#include <pthread.h>

typedef struct live_solve {
    char owner[OWNER_SIZE];
    byte_list bundle;
    double memory, time_limit; /* as planned */
    bool streamed;             /* whether events are kept */
    struct live_solve *next_waiting;

    pthread_mutex_t lock; /* over all that follows */
    pthread_cond_t changed;
    int holders;
    bool abandoned, finished;
    backlog events; /* that the client has yet to take */
    int status;     /* once finished: 200 with the result, or an error's */
    byte_list answer;
} live_solve;

/* Takes over the bundle. The caller is the one holder. NULL when memory is short. */
live_solve *live_new(const char *owner, byte_list *bundle, double memory, double time_limit,
                     bool streamed);
void live_hold(live_solve *solve);
/* Letting go of an unfinished solve abandons it. */
void live_release(live_solve *solve);

/* For the pool. live_append is false once the solve is abandoned. */
bool live_append(live_solve *solve, const char *lines, size_t length);
void live_finish(live_solve *solve, int status, byte_list *answer);
void live_fail(live_solve *solve, int status, const char *title, const char *detail);

/* For the client: waits a while for news, and appends the new events to `events`. True when the
 * solve has finished; `status` and `answer` are then fixed. */
bool live_wait(live_solve *solve, double seconds, byte_list *events);
