#include "client/cli/files.h"

#include "host/support/text.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool read_input(const char *path, size_t limit, byte_list *bytes, fault *f) {
    FILE *in = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!in)
        return REFUSE(f, "", "Cannot open %s: %m.", excerpt_of(path).text);
    bool ok = true;
    while (ok && !feof(in) && bytes->count <= limit) {
        char piece[1 << 16];
        size_t length = fread(piece, 1, sizeof piece, in);
        ok = (!ferror(in) || REFUSE(f, "", "Cannot read %s: %m.", excerpt_of(path).text)) &&
             (bytes_append(bytes, piece, length) || OUT_OF_MEMORY(f));
    }
    if (in != stdin)
        (void)fclose(in);
    return ok;
}

typedef struct {
    const char *ending;
    void (*write)(const field_mesh *mesh, FILE *out);
} field_format;

static const field_format *format_of(const char *path) {
    static const field_format formats[] = {{".vtu", field_write_vtu}, {".csv", field_write_csv}};
    const char *ending = strrchr(path, '.');
    for (size_t k = 0; ending && k < sizeof formats / sizeof *formats; k++)
        if (strcasecmp(ending, formats[k].ending) == 0)
            return &formats[k];
    return NULL;
}

/* A file under a name of its own until it is whole. */
typedef struct {
    FILE *stream;
    char path[PATH_MAX], draft[PATH_MAX + 32]; /* no draft for a pipe or a device */
} output_file;

static bool output_open(output_file *out, const char *path) {
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    *out = (output_file){0};
    if (!exists || !realpath(path, out->path)) /* a link is written through, not replaced */
        text_format(out->path, sizeof out->path, "%s", path);
    if (exists && !S_ISREG(existing.st_mode)) {
        out->stream = fopen(path, "we");
        return out->stream != NULL;
    }
    text_format(out->draft, sizeof out->draft, "%s.%d.part", out->path, (int)getpid());
    out->stream = fopen(out->draft, "wxe");
    if (out->stream && exists)
        (void)fchmod(fileno(out->stream), existing.st_mode & 0777);
    return out->stream != NULL;
}

/* False, with errno set, when the file could not be kept. */
static bool output_close(output_file *out, bool keep) {
    bool written = !ferror(out->stream);
    written &= fclose(out->stream) == 0;
    if (!*out->draft || (keep && written && rename(out->draft, out->path) == 0))
        return written;
    int cause = errno;
    (void)unlink(out->draft);
    errno = cause;
    return false;
}

bool check_output(const char *path, fault *f) {
    if (!format_of(path))
        return REFUSE(f, "", "--output is \"%s\"; it must end in .vtu or .csv.",
                      excerpt_of(path).text);
    struct stat existing;
    if (stat(path, &existing) == 0 && S_ISFIFO(existing.st_mode))
        return true; /* its reader would take a trial for the real thing */
    output_file out;
    if (!output_open(&out, path))
        return FAIL(f, FAULT_SYSTEM, "Cannot write %s: %m.", excerpt_of(path).text);
    (void)output_close(&out, false);
    return true;
}

bool write_field(const char *path, const field_mesh *mesh, fault *f) {
    output_file out;
    bool opened = output_open(&out, path);
    if (opened)
        format_of(path)->write(mesh, out.stream);
    return (opened && output_close(&out, true)) ||
           FAIL(f, FAULT_SYSTEM, "Cannot write %s: %m.", excerpt_of(path).text);
}
