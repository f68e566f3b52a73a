/* Giving up threads when other programs want the same cores. Threads that wait for each other lose
 * far more than their share while one of them is off its core. */
#pragma once

/* Zero-initialise one, and use it from one thread. */
typedef struct {
    double looked_at, waited, alone_until;
} crowding;

/* 1 for a while after the caller has been kept waiting for a core; otherwise `most`. */
int threads_in_crowd(crowding *c, int most);
