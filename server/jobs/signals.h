/* A thread that takes the signals, so that they are heard whatever the others wait for. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

typedef struct {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    int stops; /* SIGINT and SIGTERM so far */
    bool hung_up, started, closing;
} signal_watch;

/* Call it before any other thread starts. A few seconds after a second SIGINT or SIGTERM, the
 * process ends whatever it is doing. */
bool signals_start(signal_watch *w);
void signals_stop(signal_watch *w);

/* Waits a while for a signal, and tells whether `count` stops have come. */
bool signals_await_stops(signal_watch *w, int count, double seconds);
/* Whether SIGHUP came since the last call. */
bool signals_take_hang_up(signal_watch *w);
