/* Condition variables with a time-out that a change of the date cannot stretch. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <time.h>

/* False when the time ran out. */
static inline bool wait_at_most(pthread_cond_t *changed, pthread_mutex_t *lock, double seconds) {
    struct timespec until;
    (void)clock_gettime(CLOCK_MONOTONIC, &until);
    long long nanoseconds = until.tv_nsec + (long long)(seconds * 1e9);
    until.tv_sec += (time_t)(nanoseconds / 1000000000);
    until.tv_nsec = (long)(nanoseconds % 1000000000);
    return pthread_cond_clockwait(changed, lock, CLOCK_MONOTONIC, &until) == 0;
}
