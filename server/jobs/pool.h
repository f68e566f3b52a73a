/* The worker processes, each tended by one thread. They take the solves that clients are waiting
 * for first, and then stored jobs. Running solves share the cores evenly, and a solve starts only
 * when its memory is free. Owners take turns. While all the workers are busy, a few spare ones
 * serve owners who have nothing running, so that nobody waits for the end of another's long solve.
 */
#pragma once

#include "machine/resources.h"
#include "server/jobs/cards.h"
#include "server/jobs/live.h"
#include "server/store/queue.h"

typedef struct pool pool;

typedef struct {
    int workers;
    store *store;
    double lease_seconds;
    int gpus;
} pool_options;

typedef struct {
    int workers, running, waiting;
    bool out_of_work;                 /* the queue has nothing for it, and all is recorded */
    long endings[ENDED_BY_CRASH + 1]; /* of all solves so far */
    double busy_seconds;
} pool_load;

/* NULL when the threads cannot be started. */
pool *pool_start(pool_options options);
/* Starts nothing more. Later submissions are refused. */
void pool_drain(pool *p);
/* Ends live solves with an error, returns jobs to the queue, and waits for the workers. */
void pool_stop(pool *p);
void pool_free(pool *p);

/* False when the line is full or the pool is draining. */
bool pool_submit(pool *p, live_solve *solve, long most_waiting);
/* Has the pool look at the queue. */
void pool_wake(void *context);

pool_load pool_load_now(pool *p);
/* What one solve could have with the machine to itself. */
resources pool_resources(pool *p);
worker_offer pool_offer(pool *p);
card_report pool_cards(pool *p);
