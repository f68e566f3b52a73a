/* Unpacking gzip and zlib data, a piece at a time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    GZIP_UNPACKED,
    GZIP_DECLINED, /* by `take` */
    GZIP_TRUNCATED,
    GZIP_DAMAGED,
    GZIP_NO_MEMORY
} gzip_ending;

bool is_gzip(const char *data, size_t length);

gzip_ending gzip_unpack(const char *data, size_t length,
                        bool (*take)(void *context, const char *piece, size_t length),
                        void *context);
