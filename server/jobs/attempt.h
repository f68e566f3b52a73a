/* One attempt at a stored job: running it, then recording how it ended. */
#pragma once

#include "server/jobs/backlog.h"
#include "server/jobs/cards.h"
#include "server/store/queue.h"

typedef struct attempt {
    store *store;
    double lease_seconds;
    claim held;
    outcome out;
    struct attempt *next;

    observer pool; /* grants the threads */
    double started, renewed_at, checked_at, refused_at;
    unsigned news_seen;
    bool complained;

    /* Only a thread of its own waits for the store, so that the solve never does. */
    pthread_t event_writer;
    bool has_event_writer;
    pthread_mutex_t lock; /* over all that follows */
    pthread_cond_t ended;
    backlog events;
    bool has_ended, is_withdrawn;
} attempt;

/* NULL when memory is short. */
attempt *attempt_new(store *s, double lease_seconds);

/* Passes the events on to the store, keeps the lease, and stops when the job is no longer its. */
void attempt_run(attempt *a, card_set *cards, child *worker, observer pool);

/* False when the store failed, and this must be tried again. */
bool attempt_record(attempt *a);

void attempt_free(attempt *a);
