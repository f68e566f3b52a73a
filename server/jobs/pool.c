#include "server/jobs/pool.h"

#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/jobs/line.h"
#include "server/jobs/recorder.h"
#include "server/support/log.h"
#include "server/support/wait.h"

#include <stdlib.h>
#include <unistd.h>

enum { SPARE_WORKERS = 2 };

typedef struct {
    pool *pool;
    bool is_spare;
    pthread_t thread;
    child worker;
    live_solve *solve;
    attempt *finished; /* and not yet handed to the recorder */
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
    waiting_line line;
    owner_counts running;
    char last_served[OWNER_SIZE];
    pool_load load;
    int started, unrecorded, busy_spares;
    bool look_at_queue, look_for_spares, claiming, found_none, draining, stopping;
    slot slots[];
};

static int grant_threads(void *context, const char *lines, size_t length) {
    slot *s = context;
    pool *p = s->pool;
    bool wanted = !s->solve || live_append(s->solve, lines, length);
    pthread_mutex_lock(&p->lock);
    /* A worker that is between two jobs keeps its share. */
    int sharers =
        p->load.running + (p->claiming && !p->found_none && p->load.running < p->options.workers);
    int share = p->machine.cores > sharers ? p->machine.cores / sharers : 1;
    wanted &= !p->stopping;
    pthread_mutex_unlock(&p->lock);
    return wanted ? share : 0;
}

static void pass_to_recorder(slot *s) {
    if (s->finished)
        recorder_add(&s->pool->recorder, s->finished);
    s->finished = NULL;
}

/* These two bracket a solve: the first gives up the lock, and the second takes it again. */
static double begin_solve(slot *s, const char *owner, double memory) {
    pool *p = s->pool;
    pass_to_recorder(s);
    p->load.running++;
    p->busy_spares += s->is_spare;
    p->reserved_memory += memory;
    (void)owner_counts_add(&p->running, owner); /* if that fails, the owner only seems less busy */
    text_format(p->last_served, sizeof p->last_served, "%s", owner);
    if (p->line.first || p->look_for_spares)
        pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
    return clock_seconds();
}

static void end_solve(slot *s, const char *owner, double memory, double since, ending how) {
    pool *p = s->pool;
    pthread_mutex_lock(&p->lock);
    p->load.running--;
    p->busy_spares -= s->is_spare;
    p->load.endings[how]++;
    p->load.busy_seconds += clock_seconds() - since;
    p->reserved_memory -= memory;
    owner_counts_remove(&p->running, owner);
    p->look_at_queue |= p->load.running > 0; /* a job may have been waiting for this memory */
    if (p->line.first || p->look_at_queue)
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

static void run_live_solve(slot *s, live_solve *solve) {
    pool *p = s->pool;
    s->solve = solve;
    line_leave(&p->line, solve);
    double since = begin_solve(s, solve->owner, solve->memory);
    order work = {.bundle = &solve->bundle,
                  .time_limit = solve->time_limit,
                  .patience = p->options.lease_seconds};
    outcome out = solve_anywhere(&p->cards, &s->worker, work, (observer){grant_threads, s});
    end_solve(s, solve->owner, solve->memory, since, out.how);
    answer_client(solve, &out);
    outcome_free(&out);
    live_release(solve);
    s->solve = NULL;
}

static bool runs_here(void *context, const char *owner) {
    pool *p = context;
    pthread_mutex_lock(&p->lock);
    const bool runs = owner_count_of(&p->running, owner) > 0;
    pthread_mutex_unlock(&p->lock);
    return runs;
}

/* One thread claims at a time, so that free memory is not promised twice. */
static attempt *claim_job(slot *s) {
    pool *p = s->pool;
    claim_terms terms = {.offer = p->offer,
                         .free_memory = p->offer.memory - p->reserved_memory,
                         .runs_here = s->is_spare ? runs_here : NULL,
                         .context = p};
    text_format(terms.last_served, sizeof terms.last_served, "%s", p->last_served);
    bool *look = s->is_spare ? &p->look_for_spares : &p->look_at_queue;
    *look = false;
    p->claiming = true;
    pthread_mutex_unlock(&p->lock);
    attempt *a = attempt_new(p->options.store, p->options.lease_seconds);
    fault f;
    const bool asked = a && store_claim(p->options.store, &terms, &a->held, &f),
               found = asked && a->held.number != 0;
    pthread_mutex_lock(&p->lock);
    p->claiming = false;
    p->found_none = s->is_spare ? p->found_none : asked && !found;
    *look |= found;
    pthread_cond_broadcast(&p->changed);
    if (!found)
        attempt_free(a);
    return found ? a : NULL;
}

/* The result goes to the recorder only when the next job has been claimed. SQLite has one writer at
 * a time, so the claim would otherwise wait for the disk. */
static void run_stored_job(slot *s) {
    pool *p = s->pool;
    attempt *a = claim_job(s);
    if (!a)
        return;
    double since = begin_solve(s, a->held.owner, a->held.memory);
    attempt_run(a, &p->cards, &s->worker, (observer){grant_threads, s});
    end_solve(s, a->held.owner, a->held.memory, since, a->out.how);
    p->look_at_queue = true;
    p->unrecorded++;
    s->finished = a;
}

static void on_recorded(void *context) {
    pool *p = context;
    pthread_mutex_lock(&p->lock);
    p->unrecorded--;
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
}

static bool is_needed(const slot *s) {
    const pool *p = s->pool;
    return !s->is_spare || p->load.running - p->busy_spares == p->options.workers;
}

static bool may_take(const slot *s, const live_solve *solve) {
    const pool *p = s->pool;
    return is_needed(s) && (!s->is_spare || owner_count_of(&p->running, solve->owner) == 0) &&
           (p->load.running == 0 || p->stopping ||
            p->reserved_memory + solve->memory <= p->machine.memory);
}

static bool may_claim(const slot *s) {
    const pool *p = s->pool;
    return is_needed(s) && !p->claiming && !p->draining &&
           p->unrecorded <= 2 * p->options.workers &&
           (s->is_spare ? p->look_for_spares : p->look_at_queue && !p->line.first);
}

/* A spare's process is started when it is first needed. */
static void *tend(void *context) {
    slot *s = context;
    pool *p = s->pool;
    if (!s->is_spare)
        (void)child_ensure(&s->worker); /* tried again, and reported, when there is work */
    pthread_mutex_lock(&p->lock);
    while (!p->stopping || (p->line.first && !s->is_spare)) {
        live_solve *next = line_next(&p->line, &p->running, p->last_served);
        if (next && may_take(s, next))
            run_live_solve(s, next);
        else if (may_claim(s))
            run_stored_job(s);
        else if (s->finished && !p->claiming) /* or its own claim may be next */
            pass_to_recorder(s);
        else if (!wait_at_most(&p->changed, &p->lock, 1) && !s->is_spare)
            (void)child_ensure(&s->worker);
    }
    pass_to_recorder(s);
    pthread_mutex_unlock(&p->lock);
    child_free(&s->worker);
    return NULL;
}

pool *pool_start(pool_options options) {
    const int slots = options.workers > 0 ? options.workers + SPARE_WORKERS : 0;
    pool *p = calloc(1, sizeof *p + (size_t)slots * sizeof(slot));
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
    while (ok && p->started < slots) {
        slot *s = &p->slots[p->started];
        s->pool = p;
        s->is_spare = p->started >= options.workers;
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

void pool_wake(void *context) {
    pool *p = context;
    pthread_mutex_lock(&p->lock);
    p->look_at_queue = p->look_for_spares = true;
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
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
    free(p->line.by_owner.item);
    free(p->running.item);
    free(p);
}

bool pool_submit(pool *p, live_solve *solve, long most_waiting) {
    pthread_mutex_lock(&p->lock);
    const bool accepted = !p->draining && line_join(&p->line, solve, most_waiting);
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
    return accepted;
}

pool_load pool_load_now(pool *p) {
    pthread_mutex_lock(&p->lock);
    line_tidy(&p->line);
    pool_load load = p->load;
    load.waiting = p->line.count;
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
