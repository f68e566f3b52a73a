/* What the store's own files share. */
#pragma once

#include "server/store/db.h"
#include "server/store/store.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>

enum { NEWS_CHANNELS = 128 };

struct store {
    store_options options;
    const db_driver *driver;
    char path[PATH_MAX];
    int presence; /* a locked file that tells SQLite's other users that this one lives */
    /* On clock_seconds: the latest failure or long wait, and the latest write that found no room.
     */
    _Atomic double troubled_at, full_at;

    pthread_mutex_t writer; /* SQLite has one at a time, and would wait for it by sleeping */
    pthread_mutex_t lock;
    pthread_cond_t returned;
    db *idle;
    int connections;
    bool hangs, is_probed; /* while it hangs, one visit at a time finds out whether it still does */

    struct news {
        pthread_mutex_t lock, wake_lock;
        pthread_cond_t changed[NEWS_CHANNELS]; /* jobs share them, by their ids */
        unsigned count[NEWS_CHANNELS];
        void (*wake)(void *context);
        void *wake_context;
        pthread_t listener;
        atomic_bool listening;
    } news;
};

/* A borrowed connection. It always exists, though it may have failed already. */
typedef struct {
    store *store;
    db *c;
    db stand_in;
    db_access access;
    double began;
    bool is_probe;
    bool queue_news;
    job_id job_news; /* "" for none */
} visit;

db *begin_visit(store *s, visit *v, db_access access);
static inline db *begin_reading(store *s, visit *v) {
    return begin_visit(s, v, DB_READ);
}
static inline db *begin_writing(store *s, visit *v) {
    return begin_visit(s, v, DB_WRITE);
}
/* Commits or rolls back, spreads the news, and gives the connection back. */
bool end_visit(visit *v, fault *f);
/* Whether it has taken so long that leases may have run out meanwhile. */
bool visit_is_slow(const visit *v);

/* A new connection, or NULL when memory is short. */
db *store_connect(store *s);
/* Closes those that are idle. */
void store_disconnect(store *s);
void schema_prepare(db *c);

bool news_start(store *s);
void news_stop(store *s);
/* To other processes, inside the transaction; then to this one, after it. */
void news_send(const visit *v);
void news_spread(store *s, const char *job, bool queue);

/* Large values, in pieces that both databases take with ease. */
void pieces_write(db *c, int64_t job, const char *kind, const byte_list *data);
void pieces_write_file(db *c, int64_t job, const char *kind, int file, size_t length);
void pieces_read(db *c, int64_t job, const char *kind, byte_list *data);
size_t pieces_length(db *c, int64_t job, const char *kind);
/* `data` holds the start of the part that is wanted, and gets what the next piece has of it. False
 * when nothing follows. */
bool pieces_read_on(db *c, int64_t job, const char *kind, size_t first, size_t length,
                    byte_list *data);

/* With its pieces, a few to a statement, so that none outlasts the time-out. */
void delete_job(db *c, int64_t job);

/* Puts back in the queue, or fails, the running jobs whose leases end before now + `margin`. */
void requeue_lapsed(visit *v, int64_t margin, const char *cause);
