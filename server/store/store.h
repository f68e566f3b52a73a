/* The job store: SQLite in a folder, or PostgreSQL. Any thread may call any function. */
#pragma once

#include "host/support/fault.h"
#include "host/support/list.h"

#include <stdint.h>

typedef struct store store;

typedef struct {
    const char *address; /* of PostgreSQL, or NULL for SQLite */
    const char *folder;
    double lease_seconds;
    long most_attempts;
    double timeout_seconds; /* of each statement */
} store_options;

/* Creates or migrates the tables. NULL on a fault. */
store *store_open(const store_options *options, fault *f);
void store_close(store *s);

const char *store_kind(const store *s);
/* Whether other machines may work on it. */
bool store_is_shared(const store *s);

/* Above the users' priorities is that of a solve whose client waits for it. */
enum { LOWEST_PRIORITY = -1000, HIGHEST_PRIORITY = 1000, WAITING_PRIORITY };

typedef struct {
    char text[33]; /* 128 random bits, in hexadecimal */
} job_id;

/* News is a hint that something has changed, and may be lost: whoever waits for it also looks
 * again now and then. A count grows with each piece of news about a job. */
unsigned store_news_count(store *s, const job_id *id);
/* Waits for the count to differ from `seen`, and returns it. */
unsigned store_await_news(store *s, const job_id *id, unsigned seen, double seconds);
/* `wake` is called when a job may have joined the queue. NULL ends that. */
void store_watch_queue(store *s, void (*wake)(void *context), void *context);
