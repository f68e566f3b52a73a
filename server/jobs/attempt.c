#include "server/jobs/attempt.h"

#include "host/support/clock.h"
#include "server/support/log.h"
#include "server/support/problem_details.h"
#include "server/support/wait.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Each commit syncs the disk, so events are gathered. A short job stores them with its result. */
static const double gather_seconds = 0.1, check_seconds = 0.4, tick_seconds = 0.025;
static const double room_seconds = 30; /* that a result waits for room on a full disk */

attempt *attempt_new(store *s, double lease_seconds) {
    attempt *a = malloc(sizeof *a);
    if (a)
        *a = (attempt){.store = s,
                       .lease_seconds = lease_seconds,
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .ended = PTHREAD_COND_INITIALIZER};
    return a;
}

static void complain(attempt *a, const fault *f) {
    if (!a->complained)
        log_line("job %s waits for the store: %s", a->held.id.text, f->detail);
    a->complained = true;
}

static void keep_in_touch(attempt *a) {
    const double now = clock_seconds();
    const unsigned news = store_news_count(a->store, &a->held.id);
    fault f;
    bool ok = true;
    if (now - a->renewed_at > (a->held.events.count ? gather_seconds : a->lease_seconds / 4)) {
        ok = store_renew(a->store, &a->held, &f);
        a->renewed_at = a->checked_at = clock_seconds();
    } else if (news != a->news_seen || now - a->checked_at > check_seconds) {
        ok = store_check(a->store, &a->held, &f);
        a->checked_at = clock_seconds();
        a->news_seen = news;
    }
    if (!ok)
        complain(a, &f);
}

static void *write_events(void *context) {
    attempt *a = context;
    pthread_mutex_lock(&a->lock);
    while (!a->has_ended && !a->is_withdrawn) {
        if (a->held.events.count == 0) /* or the backlog would lose its limit */
            (void)backlog_take(&a->events, &a->held.events);
        pthread_mutex_unlock(&a->lock);
        keep_in_touch(a);
        pthread_mutex_lock(&a->lock);
        a->is_withdrawn = a->held.fenced_off;
        if (!a->has_ended)
            (void)wait_at_most(&a->ended, &a->lock, tick_seconds);
    }
    pthread_mutex_unlock(&a->lock);
    return NULL;
}

static void stop_event_writer(attempt *a) {
    if (!a->has_event_writer)
        return;
    pthread_mutex_lock(&a->lock);
    a->has_ended = true;
    pthread_cond_signal(&a->ended);
    pthread_mutex_unlock(&a->lock);
    pthread_join(a->event_writer, NULL);
    a->has_event_writer = false;
}

static int progress(void *context, const char *lines, size_t length) {
    attempt *a = context;
    pthread_mutex_lock(&a->lock);
    const bool goes_on = backlog_add(&a->events, lines, length) && !a->is_withdrawn;
    pthread_mutex_unlock(&a->lock);
    if (!a->has_event_writer && clock_seconds() - a->started > gather_seconds)
        a->has_event_writer = pthread_create(&a->event_writer, NULL, write_events, a) == 0;
    return goes_on ? a->pool.progress(a->pool.context, NULL, 0) : 0;
}

void attempt_run(attempt *a, card_set *cards, child *worker, observer pool) {
    a->pool = pool;
    a->started = a->renewed_at = a->checked_at = clock_seconds();
    a->news_seen = store_news_count(a->store, &a->held.id);
    order work = {.bundle = &a->held.bundle,
                  .time_limit = a->held.time_limit,
                  .patience = a->lease_seconds,
                  .keeps_field = true};
    a->out = solve_anywhere(cards, worker, work, (observer){progress, a});
    free(a->held.bundle.item);
    a->held.bundle = (byte_list){0};
}

/* To wait for room for ever would hold up every other job. */
static bool gives_up_for_room(attempt *a) {
    const size_t bytes = a->held.events.count + a->out.json.count + a->out.field_length;
    a->refused_at = a->refused_at > 0 ? a->refused_at : clock_seconds();
    if (a->out.how != ENDED_WITH_RESULT ||
        (clock_seconds() - a->refused_at < room_seconds && !store_is_too_small(a->store, bytes)))
        return false;
    fault f;
    fault_set(
        &f, FAULT_FULL, "",
        "The job was solved, but the store's disk has no room for its result of %.1f MB. Make "
        "room, or ask for fewer nodes or snapshots.",
        ceil((double)bytes / 1e5) / 10);
    char *error = fault_to_json(&f);
    if (!error)
        return false;
    outcome_free(&a->out);
    a->out = (outcome){.how = ENDED_WITH_ERROR,
                       .json = {error, strlen(error), strlen(error)},
                       .cause = "the disk has no room for its result"};
    return true;
}

bool attempt_record(attempt *a) {
    static const char *const words[] = {"succeeded", "failed", "was lost",
                                        "went back to the queue"};
    const outcome *out = &a->out;
    stop_event_writer(a);
    if (!backlog_take(&a->events, &a->held.events))
        return false;
    attempt_end end = {.how = ATTEMPT_RETURNED,
                       .converged = out->value,
                       .answer = &out->json,
                       .headline = out->headline,
                       .field_file = out->field_file,
                       .field_length = out->field_length,
                       .cause = "its worker was stopped"};
    if (out->how == ENDED_WITH_RESULT)
        end.how = ATTEMPT_SOLVED;
    if (out->how == ENDED_WITH_ERROR)
        end.how = ATTEMPT_FAILED;
    if (out->how == ENDED_BY_CRASH)
        end = (attempt_end){.how = ATTEMPT_LOST, .cause = out->cause};
    fault f;
    if (!a->held.fenced_off && !store_finish(a->store, &a->held, end, &f)) {
        if (f.kind == FAULT_FULL && gives_up_for_room(a))
            return attempt_record(a);
        complain(a, &f);
        if (clock_seconds() - a->renewed_at > a->lease_seconds / 4 &&
            store_renew(a->store, &a->held, &f)) /* a full disk may still take this much */
            a->renewed_at = clock_seconds();
        return false;
    }
    log_line("job %s attempt %d %s after %.3f s%s%s", a->held.id.text, (int)a->held.attempt,
             a->held.fenced_off ? "was withdrawn" : words[end.how], clock_seconds() - a->started,
             *out->cause ? ": " : "", out->cause);
    return true;
}

void attempt_free(attempt *a) {
    if (!a)
        return;
    stop_event_writer(a);
    free(a->events.lines.item);
    claim_free(&a->held);
    outcome_free(&a->out);
    free(a);
}
