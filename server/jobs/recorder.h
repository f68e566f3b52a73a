/* A thread that writes finished attempts to the store, so that a worker need not wait for the
 * disk, and a result outlasts a store that is full or away. */
#pragma once

#include "server/jobs/attempt.h"

#include <pthread.h>

typedef struct {
    void (*recorded)(void *context); /* called after each */
    void *context;

    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_t thread;
    attempt *first;
    bool started, stopping;
} recorder;

bool recorder_start(recorder *r, void (*recorded)(void *context), void *context);
/* Takes over the attempt. */
void recorder_add(recorder *r, attempt *a);
/* Tries each attempt once more. One that still cannot be stored is left to its lease. */
void recorder_stop(recorder *r);
