#include "server/jobs/cards.h"

#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/support/log.h"
#include "server/support/wait.h"

#include <stdlib.h>

/* After a failure, only jobs that insist try a card for so long. */
static const double rest_seconds = 60, tick_seconds = 0.05;

bool cards_init(card_set *cards, int count) {
    *cards = (card_set){.lock = PTHREAD_MUTEX_INITIALIZER,
                        .freed = PTHREAD_COND_INITIALIZER,
                        .card = calloc((size_t)count + 1, sizeof *cards->card)};
    bool ok = cards->card != NULL;
    for (; ok && cards->count < count; cards->count++)
        ok = child_init(&cards->card[cards->count].worker, cards->count);
    return ok;
}

void cards_free(card_set *cards) {
    for (int k = 0; k < cards->count; k++)
        child_free(&cards->card[k].worker);
    free(cards->card);
}

static card_state state_of_card(const struct card *c) {
    return c->is_busy                                                          ? CARD_BUSY
           : c->failed_at > 0 && clock_seconds() - c->failed_at < rest_seconds ? CARD_FAILING
                                                                               : CARD_FREE;
}

/* A free one, or else one that is failing, or else any. The lock is held. */
static struct card *best_card(const card_set *cards) {
    struct card *best = cards->card;
    for (struct card *c = cards->card; c < cards->card + cards->count; c++)
        if (best->is_busy || (state_of_card(c) == CARD_FREE && state_of_card(best) != CARD_FREE))
            best = c;
    return best;
}

typedef struct {
    card_set *cards;
    child *worker;
    observer inner;
} lookout;

/* Keeps a worker told whether a card could be had. */
static int look_at_cards(void *context, const char *lines, size_t length) {
    const lookout *l = context;
    pthread_mutex_lock(&l->cards->lock);
    l->worker->control->card_state = state_of_card(best_card(l->cards));
    pthread_mutex_unlock(&l->cards->lock);
    return l->inner.progress(l->inner.context, lines, length);
}

/* NULL if the job is cancelled meanwhile. */
static struct card *take_card(card_set *cards, observer watching) {
    while (watching.progress(watching.context, NULL, 0) > 0) {
        pthread_mutex_lock(&cards->lock);
        if (best_card(cards)->is_busy)
            (void)wait_at_most(&cards->freed, &cards->lock, tick_seconds);
        struct card *c = best_card(cards);
        const bool is_ours = !c->is_busy;
        c->is_busy = true;
        pthread_mutex_unlock(&cards->lock);
        if (is_ours)
            return c;
    }
    return NULL;
}

/* After a sticky error, no call of CUDA's works again in that process. */
static void give_back(card_set *cards, struct card *c, const outcome *out) {
    const worker_control *told = c->worker.control;
    const bool has_crashed = out->how == ENDED_BY_CRASH,
               has_failed = told->card_failed || has_crashed;
    if (has_failed) {
        log_line("The worker of GPU %d is replaced: %s", told->gpu_index,
                 has_crashed ? out->cause : told->card_failure);
        child_replace(&c->worker);
    }
    pthread_mutex_lock(&cards->lock);
    cards->report.solves++;
    cards->report.failures += has_failed;
    if (has_failed)
        text_format(cards->report.last_failure, sizeof cards->report.last_failure, "%s",
                    has_crashed ? out->cause : told->card_failure);
    c->failed_at = has_failed ? clock_seconds() : told->used_card ? 0 : c->failed_at;
    c->is_busy = false;
    pthread_cond_signal(&cards->freed);
    pthread_mutex_unlock(&cards->lock);
}

outcome solve_anywhere(card_set *cards, child *own, order work, observer watching) {
    static const char restart[] =
        "{\"event\":\"restart\",\"reason\":\"The solve moves to the GPU.\"}\n";
    if (cards->count == 0)
        return child_solve(own, work, watching);
    outcome out =
        child_solve(own, work, (observer){look_at_cards, &(lookout){cards, own, watching}});
    if (!out.wants_card)
        return out;
    if (out.value)
        (void)watching.progress(watching.context, restart, sizeof restart - 1);
    outcome_free(&out);
    struct card *c = take_card(cards, watching);
    if (!c)
        return (outcome){.how = ENDED_BY_CANCEL};
    c->worker.control->used_card = c->worker.control->card_failed = false;
    out = child_solve(&c->worker, work, watching);
    give_back(cards, c, &out);
    return out;
}

card_report cards_report(card_set *cards) {
    pthread_mutex_lock(&cards->lock);
    card_report report = cards->report;
    for (int k = 0; k < cards->count; k++)
        report.failing += cards->card[k].failed_at > 0;
    pthread_mutex_unlock(&cards->lock);
    return report;
}
