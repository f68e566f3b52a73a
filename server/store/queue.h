/* The store as a worker sees it. Each function is false on a fault of the store, and may then be
 * called again: a call whose commit went through unseen is not applied twice. */
#pragma once

#include "server/store/store.h"
#include "server/support/shares.h"

typedef struct {
    char name[96];
    bool has_gpu;
    double memory; /* with nothing else running */
} worker_offer;

/* One attempt at a job, held by a lease. */
typedef struct {
    int64_t number; /* 0 when the queue had nothing to offer */
    job_id id;
    char owner[OWNER_SIZE];
    int64_t attempt;
    double memory, time_limit;
    byte_list bundle;
    int64_t events_stored;
    byte_list events; /* lines that have yet to be stored */
    bool fenced_off;  /* the job was cancelled, deleted or given to another */
} claim;

void claim_free(claim *held);

typedef struct {
    worker_offer offer;
    double free_memory;
    char last_served[OWNER_SIZE];
    /* If it is given, only an owner who has nothing running, there or here, is served. */
    bool (*runs_here)(void *context, const char *owner);
    void *context;
} claim_terms;

/* Owners take turns: first those whose clients wait, and then those with the fewest jobs running.
 * Takes the first of an owner's jobs that the offer fits, unless it needs more than is free now. */
bool store_claim(store *s, const claim_terms *terms, claim *held, fault *f);

/* Both set fenced_off. store_renew also extends the lease, and stores the events if there is room.
 */
bool store_check(store *s, claim *held, fault *f);
bool store_renew(store *s, claim *held, fault *f);

typedef struct {
    enum {
        ATTEMPT_SOLVED,
        ATTEMPT_FAILED,
        ATTEMPT_LOST,     /* tried again, a bounded number of times */
        ATTEMPT_RETURNED, /* put back, through no fault of the job */
    } how;
    bool converged;
    const byte_list *answer; /* the result or the error */
    const char *headline;
    int field_file;
    size_t field_length;
    const char *cause; /* when lost or returned */
} attempt_end;

/* Whether the disk has room for new jobs, but not for a result of this size. */
bool store_is_too_small(store *s, size_t bytes);
bool store_finish(store *s, claim *held, attempt_end end, fault *f);

typedef struct {
    int64_t queued, running;
} queue_census;

/* To be called every second or so: recovers the jobs of dead workers, deletes jobs that finished
 * more than `retention` seconds ago, and counts. */
bool store_tidy(store *s, double retention, queue_census *census, fault *f);

/* False, with the reason, when it could take no job: it is full, or can only be read. */
bool store_takes_jobs(store *s, fault *f);

/* Tells that a worker lives, for as long as a lease lasts. */
bool store_announce(store *s, const worker_offer *offer, fault *f);
bool store_withdraw(store *s, const worker_offer *offer, fault *f);
