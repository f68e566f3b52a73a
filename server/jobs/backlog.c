#include "server/jobs/backlog.h"

#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_BYTES = 8 << 20 };

static bool tells_of_progress(const char *line) {
    static const char *const starts[] = {"{\"event\":\"residual\"", "{\"event\":\"newton\"",
                                         "{\"event\":\"step\""};
    for (size_t k = 0; k < sizeof starts / sizeof *starts; k++)
        if (strncmp(line, starts[k], strlen(starts[k])) == 0)
            return true;
    return false;
}

static bool own_up(backlog *b) {
    char line[64];
    if (b->skipped == 0)
        return true;
    text_format(line, sizeof line, "{\"event\":\"skipped\",\"count\":%ld}\n", b->skipped);
    b->skipped = 0;
    return bytes_append(&b->lines, line, strlen(line));
}

bool backlog_add(backlog *b, const char *lines, size_t length) {
    if (b->lines.count < MOST_BYTES)
        return length == 0 || bytes_append(&b->lines, lines, length);
    for (size_t at = 0, size = 0; at < length; at += size) {
        size = strcspn(lines + at, "\n") + 1;
        if (tells_of_progress(lines + at))
            b->skipped++;
        else if (!own_up(b) || !bytes_append(&b->lines, lines + at, size))
            return false;
    }
    return true;
}

bool backlog_take(backlog *b, byte_list *lines) {
    if (!own_up(b))
        return false;
    if (lines->count == 0) {
        free(lines->item);
        *lines = b->lines;
        b->lines = (byte_list){0};
    } else if (b->lines.count > 0 && !bytes_append(lines, b->lines.item, b->lines.count)) {
        return false;
    }
    b->lines.count = 0;
    return true;
}
