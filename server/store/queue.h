/* The store as a worker sees it. Each function is false on a fault of the store, and may then be
 * called again: a call whose commit went through unseen is not applied twice. */
#pragma once

#include "server/store/store.h"

typedef struct {
    char name[96];
    bool has_gpu;
    double memory; /* with nothing else running */
} worker_offer;

/* One attempt at a job, held by a lease. */
typedef struct {
    int64_t number; /* 0 when the queue had nothing to offer */
    job_id id;
    int64_t attempt;
    double memory, time_limit;
    byte_list bundle;
    int64_t events_stored;
    byte_list events; /* lines that have yet to be stored */
    bool fenced_off;  /* the job was cancelled, deleted or given to another */
} claim;

void claim_free(claim *held);

/* Takes the first job that the offer fits, unless that one needs more than is free just now. */
bool store_claim(store *s, const worker_offer *offer, double free_memory, claim *held, fault *f);

/* Both set fenced_off. store_renew also stores the events, and extends the lease. */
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
    const byte_list *answer, *field; /* the answer is the result or the error */
    const char *cause;               /* when lost or returned */
} attempt_end;

bool store_finish(store *s, claim *held, attempt_end end, fault *f);

typedef struct {
    int64_t queued, running;
} queue_census;

/* To be called every second or so: recovers the jobs of dead workers, deletes jobs that finished
 * more than `retention` seconds ago, and counts. */
bool store_tidy(store *s, double retention, queue_census *census, fault *f);

/* Tells that a worker lives, for as long as a lease lasts. */
bool store_announce(store *s, const worker_offer *offer, fault *f);
