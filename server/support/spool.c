#include "server/support/spool.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

static bool fill(int file, spool_writer *write, void *context, fault *f) {
    const int copy = file < 0 ? -1 : fcntl(file, F_DUPFD_CLOEXEC, 0);
    FILE *out = copy < 0 ? NULL : fdopen(copy, "w");
    bool ok = out ? write(context, out, f) : SPOOL_IS_FULL(f);
    if (out) {
        const bool has_failed = ferror(out);
        if (fclose(out) != 0 || has_failed)
            ok = SPOOL_IS_FULL(f);
    } else if (copy >= 0) {
        (void)close(copy);
    }
    if (!ok && file >= 0)
        (void)close(file);
    return ok;
}

/* The disk may be the store's too, so its last gigabyte is left alone. */
static int open_on_disk(void) {
    const char *named = secure_getenv("TMPDIR"), *folder = named && *named ? named : "/tmp";
    struct statvfs disk;
    if (statvfs(folder, &disk) != 0 || (double)disk.f_bavail * (double)disk.f_frsize < 1e9)
        return -1;
    return open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
}

int spool_write(spool_writer *write, void *context, fault *f) {
    int file = open_on_disk();
    if (fill(file, write, context, f))
        return file;
    if (f->kind != FAULT_FULL)
        return -1;
    file = memfd_create("spool", MFD_CLOEXEC);
    return fill(file, write, context, f) ? file : -1;
}
