/* The GPUs. Each belongs to one worker process and to one solve at a time, so that it has a single
 * context and all its memory is reserved. Other workers hand over the jobs that want a card. */
#pragma once

#include "server/jobs/child.h"

#include <pthread.h>

typedef struct {
    long solves, failures;
    int failing;            /* cards whose latest solve met a failure */
    char last_failure[320]; /* or "" */
} card_report;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t freed;
    int count;
    struct card {
        child worker;
        bool is_busy;
        double failed_at; /* 0 unless its latest solve failed */
    } * card;
    card_report report;
} card_set;

/* Free the set whatever the outcome. */
bool cards_init(card_set *cards, int count);
void cards_free(card_set *cards);

/* As child_solve. A job that wants a card waits for one, and moves to its process. */
outcome solve_anywhere(card_set *cards, child *own, order work, observer watching);

card_report cards_report(card_set *cards);
