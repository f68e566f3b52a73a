#include "server/jobs/pool.h"

#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/jobs/recorder.h"
#include "server/support/log.h"
#include "server/support/wait.h"

#include <stdlib.h>
#include <unistd.h>

typedef struct {
    pool *pool;
    pthread_t thread;
    child worker;
    live_solve *solve;
} slot;

struct pool {
    pool_options options;
    recorder recorder;
    card_set cards;
    pthread_mutex_t lock; /* over all that follows */
    pthread_cond_t changed;
    resources machine;
    double measured_at, reserved_memory;
    worker_offer offer;
    live_solve *first_waiting;
    pool_load load;
    int started, unrecorded;
    bool look_at_queue, claiming, found_none, draining, stopping;
    slot slots[];
};

static int grant_threads(void *context, const char *lines, size_t length) {
    slot *s = context;
    pool *p = s->pool;
    bool wanted = !s->solve || live_append(s->solve, lines, length);
    pthread_mutex_lock(&p->lock);
    /* A worker that is between two jobs keeps its share. */
    int sharers = p->load.running + (p->claiming && !p->found_none);
    int share = p->machine.cores > sharers ? p->machine.cores / sharers : 1;
    wanted &= !p->stopping;
    pthread_mutex_unlock(&p->lock);
    return wanted ? share : 0;
}

/* These two bracket a solve: the first gives up the lock, and the second takes it again. */
static double begin_solve(pool *p, double memory) {
    p->load.running++;
    p->reserved_memory += memory;
    pthread_mutex_unlock(&p->lock);
    return clock_seconds();
}

static void end_solve(pool *p, double memory, double since, ending how) {
    pthread_mutex_lock(&p->lock);
    p->load.running--;
    p->load.endings[how]++;
    p->load.busy_seconds += clock_seconds() - since;
    p->reserved_memory -= memory;
    p->look_at_queue |= p->load.running > 0; /* a job may have been waiting for this memory */
    if (p->first_waiting || p->look_at_queue)
        pthread_cond_broadcast(&p->changed);
}

static void answer_client(live_solve *solve, outcome *out) {
    char detail[160];
    if (out->how == ENDED_BY_CANCEL) {
        live_fail(solve, 503, "Cancelled", "The daemon is stopping.");
    } else if (out->how == ENDED_BY_CRASH) {
        text_format(detail, sizeof detail, "The solve was lost: %s.", out->cause);
        log_line("%s", detail);
        live_fail(solve, 500, "Worker lost", detail);
    } else {
        live_finish(solve, out->how == ENDED_WITH_RESULT ? 200 : out->value, &out->json);
    }
}

static void run_live_solve(slot *s) {
    pool *p = s->pool;
    live_solve *solve = s->solve = p->first_waiting;
    p->first_waiting = solve->next_waiting;
    p->load.waiting--;
    double since = begin_solve(p, solve->memory);
    order work = {.bundle = &solve->bundle,
                  .time_limit = solve->time_limit,
                  .patience = p->options.lease_seconds};
    outcome out = solve_anywhere(&p->cards, &s->worker, work, (observer){grant_threads, s});
    end_solve(p, solve->memory, since, out.how);
    answer_client(solve, &out);
    outcome_free(&out);
    live_release(solve);
    s->solve = NULL;
}

/* One thread claims at a time, so that free memory is not promised twice. */
static attempt *claim_job(pool *p) {
    const worker_offer offer = p->offer;
    const double free_memory = offer.memory - p->reserved_memory;
    p->look_at_queue = false;
    p->claiming = true;
    pthread_mutex_unlock(&p->lock);
    attempt *a = calloc(1, sizeof *a);
    fault f;
    bool asked = a && store_claim(p->options.store, &offer, free_memory, &a->held, &f);
    pthread_mutex_lock(&p->lock);
    p->claiming = false;
    p->found_none = asked && a->held.number == 0;
    if (asked && !p->found_none) {
        a->store = p->options.store;
        a->lease_seconds = p->options.lease_seconds;
        p->look_at_queue = true;
    } else {
        attempt_free(a);
        a = NULL;
    }
    pthread_cond_broadcast(&p->changed);
    return a;
}

static void run_stored_job(slot *s) {
    pool *p = s->pool;
    attempt *a = claim_job(p);
    if (!a)
        return;
    double since = begin_solve(p, a->held.memory);
    attempt_run(a, &p->cards, &s->worker, (observer){grant_threads, s});
    end_solve(p, a->held.memory, since, a->out.how);
    p->look_at_queue = true;
    p->unrecorded++;
    recorder_add(&p->recorder, a);
}

static void on_recorded(void *context) {
    pool *p = context;
    pthread_mutex_lock(&p->lock);
    p->unrecorded--;
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
}

static bool live_solve_fits(const pool *p) {
    return p->load.running == 0 || p->stopping ||
           p->reserved_memory + p->first_waiting->memory <= p->machine.memory;
}

static void *tend(void *context) {
    slot *s = context;
    pool *p = s->pool;
    (void)child_ensure(&s->worker); /* tried again, and reported, when there is work */
    pthread_mutex_lock(&p->lock);
    while (!p->stopping || p->first_waiting) {
        if (p->first_waiting && live_solve_fits(p))
            run_live_solve(s);
        else if (!p->first_waiting && p->look_at_queue && !p->claiming && !p->draining &&
                 p->unrecorded <= p->options.workers)
            run_stored_job(s);
        else if (!wait_at_most(&p->changed, &p->lock, 1))
            (void)child_ensure(&s->worker);
    }
    pthread_mutex_unlock(&p->lock);
    child_free(&s->worker);
    return NULL;
}

pool *pool_start(pool_options options) {
    pool *p = calloc(1, sizeof *p + (size_t)options.workers * sizeof(slot));
    if (!p)
        return NULL;
    *p = (pool){.options = options,
                .lock = PTHREAD_MUTEX_INITIALIZER,
                .changed = PTHREAD_COND_INITIALIZER,
                .offer = {.has_gpu = options.gpus > 0},
                .load = {.workers = options.workers},
                .look_at_queue = true};
    char host[72] = "";
    (void)gethostname(host, sizeof host - 1);
    text_format(p->offer.name, sizeof p->offer.name, "%s:%d", excerpt_of(host).text, (int)getpid());
    (void)pool_resources(p);
    bool ok = recorder_start(&p->recorder, on_recorded, p) && cards_init(&p->cards, options.gpus);
    while (ok && p->started < options.workers) {
        slot *s = &p->slots[p->started];
        s->pool = p;
        ok = child_init(&s->worker, options.gpus > 0 ? CARD_ELSEWHERE : NO_CARD) &&
             pthread_create(&s->thread, NULL, tend, s) == 0;
        if (ok)
            p->started++;
        else
            child_free(&s->worker);
    }
    if (!ok) {
        pool_free(p);
        return NULL;
    }
    store_watch_queue(options.store, pool_wake, p);
    return p;
}

static void raise_flag(pool *p, bool *flag) {
    pthread_mutex_lock(&p->lock);
    *flag = true;
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
}

void pool_wake(void *p) {
    raise_flag(p, &((pool *)p)->look_at_queue);
}

void pool_drain(pool *p) {
    raise_flag(p, &p->draining);
}

void pool_stop(pool *p) {
    pool_drain(p);
    raise_flag(p, &p->stopping);
    for (; p->started > 0; p->started--)
        pthread_join(p->slots[p->started - 1].thread, NULL);
    recorder_stop(&p->recorder);
}

void pool_free(pool *p) {
    if (!p)
        return;
    pool_stop(p);
    store_watch_queue(p->options.store, NULL, NULL);
    cards_free(&p->cards);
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

bool pool_submit(pool *p, live_solve *solve, long most_waiting) {
    pthread_mutex_lock(&p->lock);
    live_solve **end = tidy_line(p);
    bool accepted = !p->draining && p->load.waiting < most_waiting;
    if (accepted) {
        live_hold(solve);
        *end = solve;
        p->load.waiting++;
        pthread_cond_signal(&p->changed);
    }
    pthread_mutex_unlock(&p->lock);
    return accepted;
}

pool_load pool_load_now(pool *p) {
    pthread_mutex_lock(&p->lock);
    (void)tidy_line(p);
    pool_load load = p->load;
    load.out_of_work = p->found_none && !p->look_at_queue && !p->claiming && load.running == 0 &&
                       p->unrecorded == 0;
    pthread_mutex_unlock(&p->lock);
    return load;
}

resources pool_resources(pool *p) {
    pthread_mutex_lock(&p->lock);
    /* While a solve runs, part of what is taken will come back. */
    if (p->load.running == 0 && (p->measured_at == 0 || clock_seconds() - p->measured_at > 1)) {
        p->machine = machine_resources();
        p->offer.memory = p->machine.memory;
        p->measured_at = clock_seconds();
    }
    resources now = p->machine;
    pthread_mutex_unlock(&p->lock);
    return now;
}

worker_offer pool_offer(pool *p) {
    (void)pool_resources(p);
    pthread_mutex_lock(&p->lock);
    worker_offer offer = p->offer;
    pthread_mutex_unlock(&p->lock);
    return offer;
}

card_report pool_cards(pool *p) {
    return cards_report(&p->cards);
}
