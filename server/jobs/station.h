/* One process's part in the queue: its store, its workers, and a thread for the chores. */
#pragma once

#include "machine/gpu.h"
#include "server/jobs/pool.h"
#include "server/jobs/signals.h"

typedef struct {
    store_options store;
    long workers;     /* -1 for one a core, and at least two */
    double retention; /* seconds that finished jobs are kept, or 0 for ever */
    double grace;     /* seconds that running solves get to finish, on SIGTERM */
} station_options;

typedef struct {
    station_options options;
    signal_watch signals;
    store *store;
    pool *pool;
    gpu gpu; /* only counted here; the workers use it */

    /* As last seen, so that asking never waits for the store. */
    atomic_long queued, running;
    atomic_bool store_works, draining;

    double announced_at;
    pthread_t keeper;
    pthread_mutex_t lock; /* over all that follows */
    fault store_trouble;
    pthread_cond_t closing;
    bool keeping;
} station;

/* Call it before any other thread starts. Close the station whatever the outcome. */
bool station_open(station *s, station_options options, fault *f);

/* Why the store did not work, when it last did not. */
fault station_store_trouble(station *s);

/* Lets running solves finish, until the grace is over or a second signal comes. */
void station_drain(station *s);
void station_close(station *s);

/* krytherm worker: takes jobs until it is told to stop, or until there are none for it. */
bool station_work(station_options options, bool until_out_of_work, fault *f);
