/* Opening the store, and lending its connections. */
#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/store/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* PostgreSQL allows 100 in all by default, and each process also has one that listens. */
enum { MOST_CONNECTIONS = 4, KEPT_BUFFER_BYTES = 1 << 20 };

db *store_connect(store *s) {
    db *c = calloc(1, sizeof *c);
    if (c) {
        c->driver = s->driver;
        s->driver->open(c, s->options.address ? s->options.address : s->path);
    }
    return c;
}

static db *borrow(store *s) {
    pthread_mutex_lock(&s->lock);
    while (!s->idle && s->connections == MOST_CONNECTIONS)
        pthread_cond_wait(&s->returned, &s->lock);
    db *c = s->idle;
    if (c)
        s->idle = c->next_idle;
    else
        s->connections++;
    pthread_mutex_unlock(&s->lock);
    if (c && s->driver->alive(c))
        return c;
    db_free(c);
    c = store_connect(s);
    if (c)
        s->driver->configure(c, s->options.lease_seconds);
    return c;
}

/* With NULL, gives back only the right to a connection. */
static void give_back(store *s, db *c) {
    pthread_mutex_lock(&s->lock);
    if (c) {
        c->next_idle = s->idle;
        s->idle = c;
    } else {
        s->connections--;
    }
    pthread_cond_signal(&s->returned);
    pthread_mutex_unlock(&s->lock);
}

db *begin_reading(store *s, visit *v) {
    *v = (visit){.store = s, .c = borrow(s), .stand_in = {.driver = s->driver}};
    if (!v->c)
        db_out_of_memory(v->c = &v->stand_in);
    return v->c;
}

db *begin_writing(store *s, visit *v) {
    if (!s->driver->shared)
        pthread_mutex_lock(&s->writer);
    db *c = begin_reading(s, v);
    v->writing = true;
    (void)PLAIN_SQL(c, s->driver->begin);
    return c;
}

bool end_visit(visit *v, fault *f) {
    store *s = v->store;
    db *c = v->c;
    if (v->writing) {
        news_send(v);
        (void)PLAIN_SQL(c, "COMMIT");
    }
    bool ok = !c->failed;
    if (!ok) {
        *f = c->problem;
        s->troubled_at = clock_seconds();
        if (c != &v->stand_in)
            db_free(c); /* which rolls back */
    } else if (c->cells.capacity > KEPT_BUFFER_BYTES) {
        free(c->cells.item);
        c->cells = (byte_list){0};
    }
    give_back(s, ok ? c : NULL);
    if (v->writing && !s->driver->shared)
        pthread_mutex_unlock(&s->writer);
    if (ok)
        news_spread(s, v->job_news.text, v->queue_news);
    return ok;
}

/* What goes into SQLite's log must later be copied to the database, so it needs room twice. */
static bool fits(const store *s, size_t bytes, room_purpose purpose) {
    struct statvfs disk;
    struct stat log = {0};
    char log_path[sizeof s->path + 4];
    text_format(log_path, sizeof log_path, "%s-wal", s->path);
    (void)stat(log_path, &log);
    if (statvfs(s->path, &disk) != 0 || disk.f_blocks == 0)
        return true;
    double block = (double)disk.f_frsize;
    double reserve =
        fmin(128e6, 0.1 * block * (double)disk.f_blocks) / (purpose == ROOM_FOR_JOB ? 1 : 2);
    return block * (double)disk.f_bavail > reserve + 2 * (double)bytes + (double)log.st_size;
}

bool store_has_room(store *s, size_t bytes, room_purpose purpose) {
    if (s->driver->shared || fits(s, bytes, purpose))
        return true;
    visit v;
    fault f;
    pthread_mutex_lock(&s->writer);
    db_script(begin_reading(s, &v), "PRAGMA wal_checkpoint(TRUNCATE)");
    (void)end_visit(&v, &f);
    pthread_mutex_unlock(&s->writer);
    return fits(s, bytes, purpose);
}

static bool make_folder(const char *folder) {
    char path[PATH_MAX];
    text_format(path, sizeof path, "%s/", folder);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0700) != 0 && errno != EEXIST && access(path, F_OK) != 0)
            return false;
        *slash = '/';
    }
    return true;
}

static bool open_folder(store *s, fault *f) {
    const char *folder = s->options.folder;
    text_format(s->path, sizeof s->path, "%s/jobs.lock", folder);
    s->presence = make_folder(folder) ? open(s->path, O_RDONLY | O_CREAT | O_CLOEXEC, 0600) : -1;
    text_format(s->path, sizeof s->path, "%s%s/jobs.sqlite", *folder == '/' ? "" : "./", folder);
    return s->presence >= 0 ||
           FAIL(f, FAULT_SYSTEM, "Cannot keep jobs in %s: %m. Choose a folder with --data.",
                folder);
}

/* A process that has the folder to itself need not wait for the leases of a dead one. */
static bool prepare(store *s, fault *f) {
    bool alone = s->presence >= 0 && flock(s->presence, LOCK_EX | LOCK_NB) == 0;
    if (s->presence >= 0 && !alone)
        (void)flock(s->presence, LOCK_SH);
    db *c = store_connect(s);
    if (!c)
        return OUT_OF_MEMORY(f);
    schema_prepare(c, s->options.lease_seconds);
    bool ok = !c->failed;
    *f = c->problem;
    db_free(c);
    if (ok && alone) {
        visit v;
        (void)begin_writing(s, &v);
        requeue_lapsed(&v, INT64_MAX / 2, "the daemon died");
        (void)end_visit(&v, f); /* on a full disk, the leases see to it later */
        (void)flock(s->presence, LOCK_SH);
    }
    return ok;
}

store *store_open(const store_options *options, fault *f) {
    store *s = malloc(sizeof *s);
    if (!s) {
        (void)OUT_OF_MEMORY(f);
        return NULL;
    }
    *s = (store){
        .options = *options,
        .driver = options->address ? &postgres_driver : &sqlite_driver,
        .presence = -1,
        .writer = PTHREAD_MUTEX_INITIALIZER,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .returned = PTHREAD_COND_INITIALIZER,
        .news = {.lock = PTHREAD_MUTEX_INITIALIZER, .wake_lock = PTHREAD_MUTEX_INITIALIZER}};
    for (int k = 0; k < NEWS_CHANNELS; k++)
        s->news.changed[k] = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    if ((options->address || open_folder(s, f)) && prepare(s, f) &&
        (news_start(s) || FAIL(f, FAULT_SYSTEM, "A thread could not be started.")))
        return s;
    store_close(s);
    return NULL;
}

void store_close(store *s) {
    if (!s)
        return;
    news_stop(s);
    while (s->idle) {
        db *c = s->idle;
        s->idle = c->next_idle;
        db_free(c);
    }
    if (s->presence >= 0)
        (void)close(s->presence);
    free(s);
}

const char *store_kind(const store *s) {
    return s->driver->name;
}

bool store_is_shared(const store *s) {
    return s->driver->shared;
}
