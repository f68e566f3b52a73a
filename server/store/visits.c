/* Lending the store's connections, for one transaction at a time. */
#include "host/support/clock.h"
#include "server/store/internal.h"
#include "server/support/wait.h"

#include <stdlib.h>

/* PostgreSQL allows 100 in all by default, and each process also has one that listens. */
enum { MOST_CONNECTIONS = 4, KEPT_BUFFER_BYTES = 1 << 20 };

db *store_connect(store *s) {
    db *c = malloc(sizeof *c);
    if (!c)
        return NULL;
    *c = (db){.driver = s->driver,
              .timeout_seconds = s->options.timeout_seconds,
              .lease_seconds = s->options.lease_seconds};
    s->driver->open(c, s->options.address ? s->options.address : s->path);
    return c;
}

void store_disconnect(store *s) {
    while (s->idle) {
        db *c = s->idle;
        s->idle = c->next_idle;
        s->connections--;
        db_free(c);
    }
}

/* Takes the right to a connection, and an idle one if there is any. */
static bool await_turn(visit *v) {
    store *s = v->store;
    const double deadline = v->began + s->options.timeout_seconds;
    pthread_mutex_lock(&s->lock);
    while (!s->idle && s->connections == MOST_CONNECTIONS && !s->hangs &&
           (!s->driver->shared || clock_seconds() < deadline))
        (void)wait_at_most(&s->returned, &s->lock, 0.1);
    const bool has_turn = (s->idle || s->connections < MOST_CONNECTIONS) && !s->is_probed;
    if (has_turn) {
        s->is_probed = v->is_probe = s->hangs;
        v->c = s->idle;
        s->idle = v->c ? v->c->next_idle : NULL;
        s->connections += !v->c;
    }
    pthread_mutex_unlock(&s->lock);
    return has_turn;
}

static void give_back(visit *v) {
    store *s = v->store;
    db *c = v->c;
    pthread_mutex_lock(&s->lock);
    s->is_probed &= !v->is_probe;
    s->hangs = c && (c->timed_out || (s->hangs && !v->is_probe));
    if (c && !c->failed) {
        c->next_idle = s->idle;
        s->idle = c;
    } else {
        s->connections--;
        db_free(c); /* which rolls back */
    }
    if (s->hangs) /* each would take a time-out to show the same */
        store_disconnect(s);
    pthread_cond_signal(&s->returned);
    pthread_mutex_unlock(&s->lock);
}

static void borrow(visit *v) {
    store *s = v->store;
    if (!await_turn(v)) {
        db_fail(v->c = &v->stand_in, FAULT_STORE, "The job store does not answer.");
        return;
    }
    if (v->c && s->driver->alive(v->c))
        return;
    db_free(v->c);
    v->c = store_connect(s);
    if (v->c) {
        s->driver->configure(v->c);
        return;
    }
    give_back(v);
    db_out_of_memory(v->c = &v->stand_in);
}

db *begin_visit(store *s, visit *v, db_access access) {
    if (access != DB_READ && !s->driver->shared)
        pthread_mutex_lock(&s->writer);
    *v = (visit){
        .store = s, .stand_in = {.driver = s->driver}, .access = access, .began = clock_seconds()};
    borrow(v);
    s->driver->begin(v->c, access);
    return v->c;
}

bool visit_is_slow(const visit *v) {
    return clock_seconds() - v->began > v->store->options.lease_seconds / 2;
}

bool end_visit(visit *v, fault *f) {
    store *s = v->store;
    db *c = v->c;
    news_send(v);
    s->driver->commit(c);
    const bool ok = !c->failed;
    if (!ok)
        *f = c->problem;
    if (!ok || visit_is_slow(v))
        s->troubled_at = clock_seconds();
    if (!ok && f->kind == FAULT_FULL)
        s->full_at = clock_seconds();
    if (c->cells.capacity > KEPT_BUFFER_BYTES) {
        free(c->cells.item);
        c->cells = (byte_list){0};
    }
    if (c != &v->stand_in)
        give_back(v);
    if (v->access != DB_READ && !s->driver->shared)
        pthread_mutex_unlock(&s->writer);
    if (ok)
        news_spread(s, v->job_news.text, v->queue_news);
    return ok;
}
