#include "server/jobs/pool.h"

#include "host/support/text.h"
#include "server/log.h"

#include <stdlib.h>

typedef struct {
    pool *pool;
    pthread_t thread;
    child worker;
    live_solve *solve;
} slot;

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    resources machine;
    double reserved_memory;
    live_solve *first_waiting;
    pool_load load;
    int most_waiting, started;
    bool stopping;
    slot slots[];
};

static int progress(void *context, const char *lines, size_t length) {
    slot *s = context;
    pool *p = s->pool;
    bool wanted = live_append(s->solve, lines, length);
    pthread_mutex_lock(&p->lock);
    int share = p->machine.cores > p->load.running ? p->machine.cores / p->load.running : 1;
    wanted &= !p->stopping;
    pthread_mutex_unlock(&p->lock);
    return wanted ? share : 0;
}

static void run(slot *s) {
    outcome out = child_solve(&s->worker, &s->solve->document, (observer){progress, s});
    if (out.how == ENDED_BY_CANCEL) {
        live_fail(s->solve, 503, "Cancelled", "The daemon is stopping.");
    } else if (out.how == ENDED_BY_CRASH) {
        char detail[160];
        text_format(detail, sizeof detail, "The solve was lost: %s.", out.cause);
        log_line("%s", detail);
        live_fail(s->solve, 500, "Worker lost", detail);
    } else {
        live_finish(s->solve, out.how == ENDED_WITH_RESULT ? 200 : out.value, &out.json);
    }
    free(out.json.item);
}

static bool next_can_start(const pool *p) {
    return p->first_waiting && (p->load.running == 0 || p->stopping ||
                                p->reserved_memory + p->first_waiting->memory <= p->machine.memory);
}

static void *tend(void *context) {
    slot *s = context;
    pool *p = s->pool;
    (void)child_ensure(&s->worker); /* tried again, and reported, when there is work */
    pthread_mutex_lock(&p->lock);
    while (!p->stopping || p->first_waiting) {
        if (!next_can_start(p)) {
            pthread_cond_wait(&p->changed, &p->lock);
            continue;
        }
        s->solve = p->first_waiting;
        p->first_waiting = s->solve->next_waiting;
        double memory = s->solve->memory;
        p->load.waiting--;
        p->load.running++;
        p->reserved_memory += memory;
        pthread_mutex_unlock(&p->lock);
        run(s);
        live_release(s->solve);
        pthread_mutex_lock(&p->lock);
        p->load.running--;
        p->reserved_memory -= memory;
        pthread_cond_broadcast(&p->changed);
    }
    pthread_mutex_unlock(&p->lock);
    child_free(&s->worker);
    return NULL;
}

pool *pool_start(int workers, int most_waiting) {
    pool *p = calloc(1, sizeof *p + (size_t)workers * sizeof(slot));
    if (!p)
        return NULL;
    *p = (pool){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, machine_resources(),
                .load = {.workers = workers}, .most_waiting = most_waiting};
    for (; p->started < workers; p->started++) {
        slot *s = &p->slots[p->started];
        s->pool = p;
        if (!child_init(&s->worker, p->started) || pthread_create(&s->thread, NULL, tend, s) != 0) {
            child_free(&s->worker);
            pool_stop(p);
            pool_free(p);
            return NULL;
        }
    }
    return p;
}

void pool_stop(pool *p) {
    pthread_mutex_lock(&p->lock);
    p->stopping = true;
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
    for (; p->started > 0; p->started--)
        pthread_join(p->slots[p->started - 1].thread, NULL);
}

void pool_free(pool *p) {
    free(p);
}

/* Drops the solves whose clients have left, and returns the end of the line. */
static live_solve **tidy_line(pool *p) {
    live_solve **link = &p->first_waiting;
    while (*link) {
        live_solve *solve = *link;
        if (live_append(solve, NULL, 0)) {
            link = &solve->next_waiting;
            continue;
        }
        *link = solve->next_waiting;
        p->load.waiting--;
        live_release(solve);
    }
    return link;
}

bool pool_submit(pool *p, live_solve *solve) {
    pthread_mutex_lock(&p->lock);
    live_solve **end = tidy_line(p);
    bool accepted = !p->stopping && p->load.waiting < p->most_waiting;
    if (accepted) {
        live_hold(solve);
        *end = solve;
        p->load.waiting++;
        pthread_cond_broadcast(&p->changed);
    }
    pthread_mutex_unlock(&p->lock);
    return accepted;
}

pool_load pool_load_now(pool *p) {
    pthread_mutex_lock(&p->lock);
    (void)tidy_line(p);
    pool_load load = p->load;
    pthread_mutex_unlock(&p->lock);
    return load;
}

resources pool_resources(pool *p) {
    resources now = machine_resources();
    pthread_mutex_lock(&p->lock);
    if (p->load.running == 0) /* otherwise part of what is taken will come back */
        p->machine = now;
    now = p->machine;
    pthread_mutex_unlock(&p->lock);
    return now;
}
