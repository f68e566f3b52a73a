#include "server/jobs/live.h"

#include "host/support/text.h"
#include "server/support/problem_details.h"
#include "server/support/wait.h"

#include <stdlib.h>
#include <string.h>

live_solve *live_new(const char *owner, byte_list *bundle, double memory, double time_limit,
                     bool streamed) {
    live_solve *solve = malloc(sizeof *solve);
    if (!solve)
        return NULL;
    *solve = (live_solve){.bundle = *bundle,
                          .memory = memory,
                          .time_limit = time_limit,
                          .streamed = streamed,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .changed = PTHREAD_COND_INITIALIZER,
                          .holders = 1};
    text_format(solve->owner, sizeof solve->owner, "%s", owner);
    *bundle = (byte_list){0};
    return solve;
}

void live_hold(live_solve *solve) {
    pthread_mutex_lock(&solve->lock);
    solve->holders++;
    pthread_mutex_unlock(&solve->lock);
}

void live_release(live_solve *solve) {
    if (!solve)
        return;
    pthread_mutex_lock(&solve->lock);
    solve->abandoned = true;
    bool last = --solve->holders == 0;
    pthread_mutex_unlock(&solve->lock);
    if (!last)
        return;
    pthread_mutex_destroy(&solve->lock);
    pthread_cond_destroy(&solve->changed);
    free(solve->bundle.item);
    free(solve->events.lines.item);
    free(solve->answer.item);
    free(solve);
}

bool live_append(live_solve *solve, const char *lines, size_t length) {
    pthread_mutex_lock(&solve->lock);
    if (length > 0 && solve->streamed) {
        solve->abandoned |= !backlog_add(&solve->events, lines, length);
        pthread_cond_signal(&solve->changed);
    }
    bool wanted = !solve->abandoned;
    pthread_mutex_unlock(&solve->lock);
    return wanted;
}

void live_finish(live_solve *solve, int status, byte_list *answer) {
    pthread_mutex_lock(&solve->lock);
    solve->finished = true;
    solve->status = status;
    solve->answer = *answer;
    *answer = (byte_list){0};
    pthread_cond_signal(&solve->changed);
    pthread_mutex_unlock(&solve->lock);
}

void live_fail(live_solve *solve, int status, const char *title, const char *detail) {
    char *text = error_to_json(status, title, detail, NULL);
    size_t length = text ? strlen(text) : 0;
    live_finish(solve, status, &(byte_list){text, length, length});
}

bool live_wait(live_solve *solve, double seconds, byte_list *events) {
    pthread_mutex_lock(&solve->lock);
    if (!solve->finished && solve->events.lines.count == 0)
        wait_at_most(&solve->changed, &solve->lock, seconds);
    solve->abandoned |= !backlog_take(&solve->events, events);
    bool finished = solve->finished;
    pthread_mutex_unlock(&solve->lock);
    return finished;
}
