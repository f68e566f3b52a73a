/* Arrays for the numerics: zeroed, aligned to a cache line, with the size checked. */
#pragma once

#include <stddef.h>

/* NULL when count * size overflows or memory is short. An empty array is not NULL. */
void *array_new(size_t count, size_t size);
/* Likewise, but not zeroed: for an array that is written before it is read. */
void *array_unset(size_t count, size_t size);
void array_free(void *array);

/* Has threads take in the pages of new arrays, each its own: two that meet on one both clear it. */
void arrays_touch(void *const *arrays, size_t count, size_t bytes, int threads);

/* The distance between arrays of `length` that share one allocation. It is never a multiple of a
 * page, or the same entry of every array would compete for one cache set. */
static inline size_t array_stride(size_t length) {
    return (length + 31) / 32 * 32 + 16;
}
