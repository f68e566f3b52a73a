#include "client/cli/files.h"

#include "host/problem/encoding.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool read_keys(const char *path, bool environment_too, key_list *keys, fault *f) {
    const char *key = environment_too ? getenv("KRYTHERM_API_KEY") : NULL;
    if (key && *key && (strpbrk(key, " \t") || *key == '#'))
        return REFUSE(f, "", "KRYTHERM_API_KEY must hold no spaces, and not start with #.");
    byte_list bytes = {0}, lines = {0};
    bool ok = (!key || !*key || keys_parse(key, "KRYTHERM_API_KEY", keys, f)) &&
              (!path || (read_input(path, 1 << 24, &bytes, f) &&
                         decode_text(bytes.item, bytes.count, &lines, f) &&
                         keys_parse(lines.item, "the key file", keys, f)));
    free(bytes.item);
    free(lines.item);
    return ok;
}

#define CANNOT_WRITE(f, path) FAIL(f, FAULT_SYSTEM, "Cannot write %s: %m.", excerpt_of(path).text)

bool output_open(output_file *out, const char *path, fault *f) {
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    *out = (output_file){0};
    if (!exists || !realpath(path, out->path)) /* a link is written through, not replaced */
        text_format(out->path, sizeof out->path, "%s", path);
    if (exists && !S_ISREG(existing.st_mode)) {
        out->stream = fopen(path, "we");
        return out->stream || CANNOT_WRITE(f, path);
    }
    text_format(out->draft, sizeof out->draft, "%s.%d.part", out->path, (int)getpid());
    out->stream = fopen(out->draft, "wxe");
    if (out->stream && exists)
        (void)fchmod(fileno(out->stream), existing.st_mode & 0777);
    return out->stream || CANNOT_WRITE(f, path);
}

bool output_close(output_file *out, bool keep, fault *f) {
    bool written = !ferror(out->stream);
    written &= fclose(out->stream) == 0;
    bool ok = !keep || (written && (!*out->draft || rename(out->draft, out->path) == 0)) ||
              CANNOT_WRITE(f, out->path);
    if (*out->draft && !(keep && ok))
        (void)unlink(out->draft);
    return ok;
}
