#include "server/store/room.h"

#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/store/internal.h"

#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { PAGE_BYTES = 16384, BALLAST_STEP = 128 << 10, MOST_BALLAST = 8 << 20, LEAST_FREE = 1 << 20 };

typedef struct {
    double size, free;
} disk_space;

static disk_space measure_disk(const store *s) {
    struct statvfs disk;
    if (statvfs(s->options.folder, &disk) != 0 || disk.f_blocks == 0)
        return (disk_space){INFINITY, INFINITY};
    const double block = (double)disk.f_frsize;
    return (disk_space){block * (double)disk.f_blocks, block * (double)disk.f_bavail};
}

typedef struct {
    char path[PATH_MAX + 16];
    off_t size;
} side_file;

static side_file file_beside(const store *s, const char *ending) {
    side_file file;
    struct stat status;
    text_format(file.path, sizeof file.path, "%s%s", s->path, ending);
    file.size = stat(file.path, &status) == 0 ? status.st_size : 0;
    return file;
}

/* What goes into SQLite's log must later be copied to the database, so it needs room twice. */
static bool fits(const store *s, size_t bytes, room_purpose purpose) {
    const disk_space disk = measure_disk(s);
    const double reserve = fmin(128e6, 0.1 * disk.size) / (purpose == ROOM_FOR_JOB ? 1 : 2);
    return disk.free > reserve + 2 * (double)bytes + (double)file_beside(s, "-wal").size;
}

bool drop_ballast(store *s, const fault *f) {
    if (s->driver->shared)
        return false;
    const side_file ballast = file_beside(s, "-ballast");
    return (f->kind == FAULT_FULL || f->kind == FAULT_STORE) && ballast.size > 0 &&
           measure_disk(s).free < MOST_BALLAST &&
           truncate(ballast.path, ballast.size > BALLAST_STEP ? ballast.size - BALLAST_STEP : 0) ==
               0;
}

static void take_on_ballast(const store *s) {
    const disk_space disk = measure_disk(s);
    const side_file ballast = file_beside(s, "-ballast");
    const off_t wanted = (off_t)fmin(fmin(MOST_BALLAST, fmax(2 << 20, disk.size / 20)),
                                     (double)ballast.size + disk.free - LEAST_FREE);
    if (ballast.size >= wanted)
        return;
    const int file = open(ballast.path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return;
    (void)posix_fallocate(file, 0, wanted);
    (void)close(file);
}

/* Outside any transaction, and with no other writer of this process at work. */
static bool run_alone(store *s, const char *statements, fault *f) {
    visit v;
    pthread_mutex_lock(&s->writer);
    db_script(begin_reading(s, &v), statements);
    const bool ok = end_visit(&v, f);
    pthread_mutex_unlock(&s->writer);
    return ok;
}

static bool has_free_pages(store *s) {
    visit v;
    fault f;
    db *c = begin_reading(s, &v);
    const bool found = PLAIN_SQL(c, "PRAGMA freelist_count") && db_integer(c, 0, 0) > 0 &&
                       PLAIN_SQL(c, "PRAGMA auto_vacuum") && db_integer(c, 0, 0) > 0;
    return end_visit(&v, &f) && found;
}

/* The pages that are moved pass through the log, so no more move at once than there is room for. A
 * log that cannot be emptied would only swallow the ballast. */
static void shrink(store *s, double seconds) {
    fault f;
    for (double until = clock_seconds() + seconds; has_free_pages(s) && clock_seconds() < until;) {
        if (!run_alone(s, "PRAGMA wal_checkpoint(TRUNCATE)", &f))
            return;
        char statements[96];
        text_format(statements, sizeof statements,
                    "PRAGMA incremental_vacuum(%.0f); PRAGMA wal_checkpoint(TRUNCATE)",
                    fmin(1024, fmax(4, measure_disk(s).free / (4 * PAGE_BYTES))));
        if (!run_alone(s, statements, &f) && !drop_ballast(s, &f))
            return;
    }
}

bool store_has_room(store *s, size_t bytes, room_purpose purpose) {
    if (s->driver->shared || fits(s, bytes, purpose))
        return true;
    fault f;
    shrink(s, s->options.timeout_seconds);
    if (file_beside(s, "-wal").size > 0)
        (void)run_alone(s, "PRAGMA wal_checkpoint(TRUNCATE)", &f);
    take_on_ballast(s);
    return fits(s, bytes, purpose);
}

/* A log that is copied early needs no room later, when there may be none. */
static void checkpoint(store *s) {
    visit v;
    fault f;
    db_script(begin_reading(s, &v), "PRAGMA wal_checkpoint(PASSIVE)");
    (void)end_visit(&v, &f);
}

void checkpoint_if_nearly_full(store *s) {
    if (!s->driver->shared && measure_disk(s).free < 1e9)
        checkpoint(s);
}

void tend_disk(store *s) {
    if (s->driver->shared)
        return;
    checkpoint(s);
    shrink(s, 0.1);
    take_on_ballast(s);
}
