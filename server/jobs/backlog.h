/* Events that wait for a paused reader, or for a store that is away. Past a limit, those that only
 * tell of progress are dropped, and a `skipped` event later says how many. */
#pragma once

#include "host/support/list.h"

typedef struct {
    byte_list lines;
    long skipped;
} backlog;

/* Both are false when memory is short. */
bool backlog_add(backlog *b, const char *lines, size_t length);
/* Appends all that waits to `lines`. */
bool backlog_take(backlog *b, byte_list *lines);
