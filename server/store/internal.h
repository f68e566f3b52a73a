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
    _Atomic double troubled_at; /* the latest failure, on clock_seconds */

    pthread_mutex_t writer; /* SQLite has one at a time, and would wait for it by sleeping */
    pthread_mutex_t lock;
    pthread_cond_t returned;
    db *idle;
    int connections;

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
    bool writing;
    bool queue_news;
    job_id job_news; /* "" for none */
} visit;

db *begin_reading(store *s, visit *v);
db *begin_writing(store *s, visit *v);
/* Commits or rolls back, spreads the news, and gives the connection back. */
bool end_visit(visit *v, fault *f);

/* Whether the disk can take `bytes` more. Its last part is kept for the results of the jobs that
 * were accepted, and the last of that for deleting, which also has to write. Not inside a visit. */
typedef enum { ROOM_FOR_JOB, ROOM_FOR_RESULT } room_purpose;
bool store_has_room(store *s, size_t bytes, room_purpose purpose);

/* A new connection, or NULL when memory is short. */
db *store_connect(store *s);
void schema_prepare(db *c, double lease_seconds);

bool news_start(store *s);
void news_stop(store *s);
/* To other processes, inside the transaction; then to this one, after it. */
void news_send(const visit *v);
void news_spread(store *s, const char *job, bool queue);

/* Large values, in pieces that both databases take with ease. */
void pieces_write(db *c, int64_t job, const char *kind, const byte_list *data);
void pieces_read(db *c, int64_t job, const char *kind, byte_list *data);
size_t pieces_length(db *c, int64_t job, const char *kind);
/* `data` holds the start of the part that is wanted, and gets what the next piece has of it. False
 * when nothing follows. */
bool pieces_read_on(db *c, int64_t job, const char *kind, size_t first, size_t length,
                    byte_list *data);

/* Puts back in the queue, or fails, the running jobs whose leases end before now + `margin`. */
void requeue_lapsed(visit *v, int64_t margin, const char *cause);
