#include "server/exports/exporter.h"

#include "host/support/clock.h"
#include "server/support/spool.h"
#include "server/support/wait.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* An export takes some ten times the memory of its largest read. */
enum { MOST_AT_ONCE = 2, LARGEST_READ_HERE = 4 << 20, SMALLEST_KEPT = 1 << 20 };

typedef struct {
    const export_task *task;
    bool is_large;
} making;

/* Refuses the first read that is too large for the daemon, which then turns to a helper. */
static bool read_stored(void *context, const char *kind, size_t first, size_t length,
                        byte_list *into, fault *f) {
    making *m = context;
    size_t stored = 0;
    if (length > LARGEST_READ_HERE && !store_length(m->task->store, m->task->job, kind, &stored, f))
        return false;
    if (stored > first && stored - first > LARGEST_READ_HERE) {
        m->is_large = true;
        return OUT_OF_MEMORY(f);
    }
    return store_read(m->task->store, m->task->job, kind, first, length, into, f);
}

static bool write_export(void *context, FILE *out, fault *f) {
    const making *m = context;
    const export_order *wanted = &m->task->wanted;
    const job_source from = {read_stored, context};
    return m->is_large ? export_in_helper(wanted, &from, m->task->client, fileno(out), f)
                       : export_named(wanted->name)->write(wanted, &from, out, f);
}

/* These two are called with the lock. */
static int find_kept(exporter *e, const export_task *task) {
    for (struct kept_export *k = e->kept; k < e->kept + KEPT_EXPORTS; k++)
        if (strcmp(k->id.text, task->job->id.text) == 0 &&
            memcmp(&k->wanted, &task->wanted, sizeof k->wanted) == 0) {
            k->used_at = clock_seconds();
            return fcntl(k->file, F_DUPFD_CLOEXEC, 0);
        }
    return -1;
}

static void keep(exporter *e, const export_task *task, int file) {
    struct kept_export *oldest = e->kept;
    for (struct kept_export *k = e->kept; k < e->kept + KEPT_EXPORTS; k++)
        oldest = k->used_at < oldest->used_at ? k : oldest;
    const int copy = fcntl(file, F_DUPFD_CLOEXEC, 0);
    if (copy < 0)
        return;
    if (*oldest->id.text)
        (void)close(oldest->file);
    *oldest = (struct kept_export){task->job->id, task->wanted, copy, clock_seconds()};
}

static int make_in_turn(exporter *e, making *m, int *at_work, fault *f) {
    const export_task *task = m->task;
    int file = -1;
    pthread_mutex_lock(&e->lock);
    while ((file = find_kept(e, task)) < 0 && *at_work == MOST_AT_ONCE &&
           !task->client.has_left(task->client.context))
        (void)wait_at_most(&e->changed, &e->lock, 0.1);
    if (file < 0 && *at_work < MOST_AT_ONCE) {
        ++*at_work;
        pthread_mutex_unlock(&e->lock);
        file = spool_write(write_export, m, f);
        pthread_mutex_lock(&e->lock);
        --*at_work;
        if (file >= 0 && task->job->finished && lseek(file, 0, SEEK_END) >= SMALLEST_KEPT)
            keep(e, task, file);
        pthread_cond_broadcast(&e->changed);
    } else if (file < 0) {
        (void)FAIL(f, FAULT_NO_MEMORY, "The request ended while it waited for its turn.");
    }
    pthread_mutex_unlock(&e->lock);
    return file;
}

int exporter_make(exporter *e, const export_task *task, fault *f) {
    making m = {.task = task};
    if (export_named(task->wanted.name)->is_copy)
        return spool_write(write_export, &m, f);
    const int file = make_in_turn(e, &m, &e->in_daemon, f);
    return m.is_large ? make_in_turn(e, &m, &e->in_helpers, f) : file;
}

void exporter_forget(exporter *e, double seconds) {
    pthread_mutex_lock(&e->lock);
    for (struct kept_export *k = e->kept; k < e->kept + KEPT_EXPORTS; k++)
        if (*k->id.text && clock_seconds() - k->used_at >= seconds) {
            (void)close(k->file);
            *k = (struct kept_export){0};
        }
    pthread_mutex_unlock(&e->lock);
}
