/* The worker processes, each tended by one thread, and the line of solves that wait for them.
 * Running solves share the cores evenly, and a solve starts only when its memory is free. */
#pragma once

#include "host/support/machine.h"
#include "server/jobs/live.h"

typedef struct pool pool;

typedef struct {
    int workers, running, waiting;
} pool_load;

/* NULL when the threads cannot be started. */
pool *pool_start(int workers, int most_waiting);
/* Ends every solve with an error, and waits for the workers. Later submissions are refused. */
void pool_stop(pool *p);
void pool_free(pool *p);

/* False when the line is full or the pool has stopped. */
bool pool_submit(pool *p, live_solve *solve);

pool_load pool_load_now(pool *p);
/* What one solve could have with the machine to itself. */
resources pool_resources(pool *p);
