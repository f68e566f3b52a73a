/* The store as a job's owner sees it. Each function is false on a fault of the store. */
#pragma once

#include "server/store/store.h"

enum { ERROR_JSON_SIZE = 6500 };

typedef struct {
    int64_t number; /* in the order of submission; 0 for no such job */
    job_id id;
    char state[12], name[1004], model[24], worker[96];
    char headline[128];          /* JSON; a job of the first release has none */
    char error[ERROR_JSON_SIZE]; /* once failed or cancelled */
    int64_t priority, memory, attempts, events;
    int64_t created, started, finished; /* milliseconds since 1970, or 0 */
    bool needs_gpu, converged;
    bool lacks_worker; /* it is queued, and no living worker could take it */
} job;

typedef struct {
    const char *owner, *idempotency_key, *name, *model; /* the key and the name may be NULL */
    const byte_list *bundle;
    long priority, most_queued;
    double memory, time_limit; /* 0 for no limit */
    bool needs_gpu;
} submission;

typedef enum { SUBMITTED, SUBMITTED_BEFORE, KEY_REUSED, QUEUE_FULL } admission;

/* The job is on disk when this returns. */
bool store_submit(store *s, const submission *wanted, admission *verdict, job *j, fault *f);

bool store_find(store *s, const char *owner, const char *id, job *j, fault *f);

typedef struct {
    const char *owner, *state; /* the state may be NULL */
    const char *search;        /* in the name, the model or the id; "" for all */
    int64_t before, limit;
} job_filter;

/* Newest first. */
bool store_list(store *s, job_filter filter, void (*show)(void *context, const job *j),
                void *context, fault *f);

/* Changes nothing about a job that has finished. Reads the job again. */
bool store_cancel(store *s, job *j, fault *f);
bool store_delete(store *s, const job *j, fault *f);

/* `kind` is "bundle", "result" or "field". What is not there has no length. */
bool store_length(store *s, const job *j, const char *kind, size_t *length, fault *f);
/* Sets `data` to that part of it, or to as much of that as there is. */
bool store_read(store *s, const job *j, const char *kind, size_t first, size_t length,
                byte_list *data, fault *f);

/* Appends some of the lines that follow event number *after, and moves that on. */
bool store_read_events(store *s, const job *j, int64_t *after, byte_list *lines, fault *f);

/* Whether a living worker could take the job. */
bool store_has_worker_for(store *s, const job *j, bool *found, fault *f);
