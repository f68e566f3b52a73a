#include "server/support/spool.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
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

int spool_write(spool_writer *write, void *context, fault *f) {
    const char *folder = secure_getenv("TMPDIR");
    int file = open(folder && *folder ? folder : "/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (fill(file, write, context, f))
        return file;
    if (f->kind != FAULT_FULL)
        return -1;
    file = memfd_create("spool", MFD_CLOEXEC);
    return fill(file, write, context, f) ? file : -1;
}
