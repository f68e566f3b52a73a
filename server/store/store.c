/* Opening and closing the store. */
#include "host/support/text.h"
#include "server/store/internal.h"
#include "server/store/room.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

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

static bool prepare_schema(store *s, fault *f) {
    db *c = store_connect(s);
    if (!c)
        return OUT_OF_MEMORY(f);
    schema_prepare(c);
    const bool ok = !c->failed;
    *f = c->problem;
    db_free(c);
    return ok;
}

/* A process that has the folder to itself need not wait for the leases of a dead one. */
static bool prepare(store *s, fault *f) {
    bool alone = s->presence >= 0 && flock(s->presence, LOCK_EX | LOCK_NB) == 0;
    if (s->presence >= 0 && !alone)
        (void)flock(s->presence, LOCK_SH);
    while (!prepare_schema(s, f))
        if (!drop_ballast(s, f))
            return false;
    if (alone) {
        visit v;
        do {
            (void)PLAIN_SQL(begin_writing(s, &v), "DELETE FROM krytherm_workers WHERE true");
            requeue_lapsed(&v, INT64_MAX / 2, "the daemon died");
        } while (!end_visit(&v, f) && drop_ballast(s, f)); /* or the leases see to it later */
        (void)flock(s->presence, LOCK_SH);
    }
    return true;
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
    store_disconnect(s);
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
