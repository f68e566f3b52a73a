#include "server/jobs/recorder.h"

#include "server/support/wait.h"

static const double retry_seconds = 0.25;

static void append(recorder *r, attempt *a) {
    attempt **end = &r->first;
    while (*end)
        end = &(*end)->next;
    a->next = NULL;
    *end = a;
}

static void *record(void *context) {
    recorder *r = context;
    pthread_mutex_lock(&r->lock);
    while (r->first || !r->stopping) {
        attempt *a = r->first;
        if (!a) {
            pthread_cond_wait(&r->changed, &r->lock);
            continue;
        }
        r->first = a->next;
        bool last_try = r->stopping;
        pthread_mutex_unlock(&r->lock);
        bool done = attempt_record(a) || last_try;
        if (done) {
            attempt_free(a);
            r->recorded(r->context);
        }
        pthread_mutex_lock(&r->lock);
        if (!done) {
            append(r, a);
            wait_at_most(&r->changed, &r->lock, retry_seconds);
        }
    }
    pthread_mutex_unlock(&r->lock);
    return NULL;
}

bool recorder_start(recorder *r, void (*recorded)(void *context), void *context) {
    *r = (recorder){.recorded = recorded,
                    .context = context,
                    .lock = PTHREAD_MUTEX_INITIALIZER,
                    .changed = PTHREAD_COND_INITIALIZER};
    r->started = pthread_create(&r->thread, NULL, record, r) == 0;
    return r->started;
}

void recorder_add(recorder *r, attempt *a) {
    pthread_mutex_lock(&r->lock);
    append(r, a);
    pthread_cond_signal(&r->changed);
    pthread_mutex_unlock(&r->lock);
}

void recorder_stop(recorder *r) {
    if (!r->started)
        return;
    pthread_mutex_lock(&r->lock);
    r->stopping = true;
    pthread_cond_signal(&r->changed);
    pthread_mutex_unlock(&r->lock);
    pthread_join(r->thread, NULL);
    r->started = false;
}
