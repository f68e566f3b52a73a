#include "server/jobs/station.h"

#include "host/support/clock.h"
#include "server/support/log.h"
#include "server/support/wait.h"

static const double chore_seconds = 0.5;

static bool tidy(station *s, fault *f) {
    queue_census census;
    if (!store_tidy(s->store, s->options.retention, &census, f))
        return false;
    s->queued = census.queued;
    s->running = census.running;
    return true;
}

static bool announce(station *s, fault *f) {
    const worker_offer offer = pool_offer(s->pool);
    if (s->options.workers == 0 ||
        clock_seconds() - s->announced_at < s->options.store.lease_seconds / 3)
        return true;
    if (!store_announce(s->store, &offer, f))
        return false;
    s->announced_at = clock_seconds();
    return true;
}

static void do_chores(station *s) {
    fault f;
    const bool answers = tidy(s, &f), announced = answers && announce(s, &f);
    if (answers && (s->queued > 0 || !s->store_works))
        pool_wake(s->pool);
    const bool ok = answers && store_takes_jobs(s->store, &f) && announced;
    if (ok != s->store_works)
        log_line("%s", ok ? "The job store works again." : f.detail);
    pthread_mutex_lock(&s->lock);
    if (!ok)
        s->store_trouble = f;
    pthread_mutex_unlock(&s->lock);
    s->store_works = ok;
}

fault station_store_trouble(station *s) {
    pthread_mutex_lock(&s->lock);
    const fault trouble = s->store_trouble;
    pthread_mutex_unlock(&s->lock);
    return trouble;
}

static void *keep(void *context) {
    station *s = context;
    pthread_mutex_lock(&s->lock);
    while (s->keeping) {
        if (wait_at_most(&s->closing, &s->lock, chore_seconds))
            continue;
        pthread_mutex_unlock(&s->lock);
        do_chores(s);
        pthread_mutex_lock(&s->lock);
    }
    pthread_mutex_unlock(&s->lock);
    return NULL;
}

bool station_open(station *s, station_options options, fault *f) {
    int cores = machine_resources().cores;
    if (options.workers < 0)
        options.workers = cores > 2 ? cores : 2;
    *s = (station){.options = options,
                   .store_works = true,
                   .announced_at = -INFINITY,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .closing = PTHREAD_COND_INITIALIZER};
    if (!signals_start(&s->signals))
        return FAIL(f, FAULT_SYSTEM, "A thread could not be started.");
    s->store = store_open(&options.store, f);
    if (!s->store)
        return false;
    (void)gpu_find(&s->gpu);
    s->pool = pool_start(
        (pool_options){(int)options.workers, s->store, options.store.lease_seconds, s->gpu.count});
    if (s->pool)
        do_chores(s);
    s->keeping = true;
    if (s->pool && pthread_create(&s->keeper, NULL, keep, s) == 0)
        return true;
    s->keeping = false;
    return FAIL(f, FAULT_SYSTEM, "%ld workers could not be started.", options.workers);
}

void station_drain(station *s) {
    s->draining = true;
    pool_drain(s->pool);
    log_line("stopping");
    for (double until = clock_seconds() + s->options.grace; clock_seconds() < until;) {
        pool_load load = pool_load_now(s->pool);
        if (load.running + load.waiting == 0 || signals_await_stops(&s->signals, 2, 0.01))
            break;
    }
    pool_stop(s->pool);
}

void station_close(station *s) {
    pthread_mutex_lock(&s->lock);
    bool kept = s->keeping;
    s->keeping = false;
    pthread_cond_signal(&s->closing);
    pthread_mutex_unlock(&s->lock);
    if (kept)
        pthread_join(s->keeper, NULL);
    if (s->pool && s->options.workers > 0 && s->store_works) {
        const worker_offer offer = pool_offer(s->pool);
        (void)store_withdraw(s->store, &offer, &(fault){0}); /* or its lease runs out */
    }
    pool_free(s->pool);
    store_close(s->store);
    signals_stop(&s->signals);
}

bool station_work(station_options options, bool until_out_of_work, fault *f) {
    station s;
    bool ok = station_open(&s, options, f);
    if (ok) {
        log_line("krytherm is taking jobs from %s, with %ld workers and %d GPUs",
                 store_kind(s.store), s.options.workers, s.gpu.count);
        while (!signals_await_stops(&s.signals, 1, 0.05) &&
               !(until_out_of_work && pool_load_now(s.pool).out_of_work))
            continue;
        station_drain(&s);
    }
    station_close(&s);
    return ok;
}
