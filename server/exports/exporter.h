/* Makes the exports of stored jobs within a bound on the daemon's memory: a few at a time, and the
 * large ones in helpers. A large file is kept for a moment, for those who ask for it again. */
#pragma once

#include "server/exports/helper.h"
#include "server/store/jobs.h"

#include <pthread.h>

enum { KEPT_EXPORTS = 8 };

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    int in_daemon, in_helpers; /* being made */
    struct kept_export {
        job_id id; /* "" when there is none */
        export_order wanted;
        int file;
        double used_at;
    } kept[KEPT_EXPORTS];
} exporter;

#define NEW_EXPORTER                                                                               \
    ((exporter){.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER})

typedef struct {
    store *store;
    const job *job;
    export_order wanted;
    requester client;
} export_task;

/* Returns a descriptor of the file, whose position is shared; or -1 on a fault. */
int exporter_make(exporter *e, const export_task *task, fault *f);

/* Lets go of the files that nobody has asked for in so long. */
void exporter_forget(exporter *e, double seconds);
