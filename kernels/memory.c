#include "kernels/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

/* AddressSanitizer guards only what malloc returns. */
#ifdef __SANITIZE_ADDRESS__
static const size_t map_from_bytes = SIZE_MAX;
#else
static const size_t map_from_bytes = HUGE_PAGE / 4;
#endif

/* Stands in the cache line before each array. */
typedef struct {
    void *start;
    size_t mapped_bytes; /* 0 when `start` came from malloc */
} header;

static void *with_header(char *line, header origin) {
    memcpy(line, &origin, sizeof origin);
    return line + CACHE_LINE;
}

/* First touches in small pages would cost as much as a whole multigrid solve. */
static void *map_huge_pages(size_t bytes) {
    /* A short tail is quicker to clear in small pages. */
    size_t used = (bytes + HUGE_PAGE * 3 / 4) / HUGE_PAGE * HUGE_PAGE;
    size_t mapped = used + 2 * (size_t)HUGE_PAGE;
    char *start = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    char *aligned = start + HUGE_PAGE - (uintptr_t)start % HUGE_PAGE;
    (void)madvise(aligned, used, MADV_HUGEPAGE); /* advice only */
    /* The header takes a small page, which leaves all the huge ones for threads to clear. */
    return with_header(aligned - CACHE_LINE, (header){start, mapped});
}

static void *allocate(size_t count, size_t size, bool zeroed) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2)
        return NULL;
    if (bytes >= map_from_bytes)
        return map_huge_pages(bytes);
    void *start = NULL;
    if (posix_memalign(&start, CACHE_LINE, CACHE_LINE + bytes) != 0)
        return NULL;
    if (zeroed)
        memset(start, 0, CACHE_LINE + bytes);
    return with_header(start, (header){start, 0});
}

void *array_new(size_t count, size_t size) {
    return allocate(count, size, true);
}

void *array_unset(size_t count, size_t size) {
    return allocate(count, size, false);
}

void array_free(void *array) {
    if (!array)
        return;
    header origin;
    memcpy(&origin, (char *)array - CACHE_LINE, sizeof origin);
    if (origin.mapped_bytes)
        (void)munmap(origin.start, origin.mapped_bytes);
    else
        free(origin.start);
}

void arrays_touch(void *const *arrays, size_t count, size_t bytes, int threads) {
    const size_t pages = bytes < map_from_bytes ? 0 : (bytes + HUGE_PAGE - 1) / HUGE_PAGE;
    if (pages == 0)
        return;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (size_t k = 0; k < count * pages; k++)
        (void)__atomic_fetch_or((volatile char *)arrays[k % count] + k / count * HUGE_PAGE, 0,
                                __ATOMIC_RELAXED); /* a write that changes nothing */
}
