#include "server/jobs/attempt.h"

#include "host/support/clock.h"
#include "server/support/log.h"

#include <stdlib.h>

/* Each commit syncs the disk, so events are gathered. A short job stores them with its result. */
static const double gather_seconds = 0.1, check_seconds = 0.4;

static void complain(attempt *a, const fault *f) {
    if (!a->complained)
        log_line("job %s waits for the store: %s", a->held.id.text, f->detail);
    a->complained = true;
}

static int progress(void *context, const char *lines, size_t length) {
    attempt *a = context;
    if (length > 0 && !bytes_append(&a->held.events, lines, length))
        return 0;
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
    return a->held.fenced_off ? 0 : a->pool.progress(a->pool.context, NULL, 0);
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

bool attempt_record(attempt *a) {
    static const char *const words[] = {"succeeded", "failed", "was lost",
                                        "went back to the queue"};
    const outcome *out = &a->out;
    attempt_end end = {ATTEMPT_RETURNED, out->value, &out->json, &out->field,
                       "its worker was stopped"};
    if (out->how == ENDED_WITH_RESULT)
        end.how = ATTEMPT_SOLVED;
    if (out->how == ENDED_WITH_ERROR)
        end.how = ATTEMPT_FAILED;
    if (out->how == ENDED_BY_CRASH)
        end = (attempt_end){.how = ATTEMPT_LOST, .cause = out->cause};
    fault f;
    if (!a->held.fenced_off && !store_finish(a->store, &a->held, end, &f)) {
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
    claim_free(&a->held);
    outcome_free(&a->out);
    free(a);
}
