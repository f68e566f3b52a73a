/* Sharing a pass over memory among OpenMP threads. */
#pragma once

#include "kernels/layout.h"

#include <omp.h>

/* Below this many entries a thread, waking it costs more than it saves. */
enum { ENTRIES_PER_THREAD = 6000 };

static inline int threads_for(size_t entries, int available) {
    size_t useful = entries / ENTRIES_PER_THREAD;
    return useful >= (size_t)available ? available : useful > 1 ? (int)useful : 1;
}

typedef struct {
    int part, parts;
} thread_share;

/* Runs a statement on so many threads, each with its share as `own`. One thread does not enter
 * OpenMP at all, which would cost as much as a pass over a few thousand entries. */
#define ON_THREADS(count, ...)                                                                     \
    do {                                                                                           \
        const int wanted_threads = (count);                                                        \
        if (wanted_threads > 1) {                                                                  \
            _Pragma("omp parallel num_threads(wanted_threads)") {                                  \
                const thread_share own = {omp_get_thread_num(), omp_get_num_threads()};            \
                __VA_ARGS__;                                                                       \
            }                                                                                      \
        } else {                                                                                   \
            const thread_share own = {0, 1};                                                       \
            __VA_ARGS__;                                                                           \
        }                                                                                          \
    } while (0)

typedef struct {
    size_t first, last;
} index_range;

static inline index_range share_of(size_t count, thread_share own) {
    return (index_range){count * (size_t)own.part / (size_t)own.parts,
                         count * (size_t)(own.part + 1) / (size_t)own.parts};
}

typedef struct {
    int first, last;
} line_range;

static inline line_range thread_lines(const grid_layout *layout, thread_share own) {
    return (line_range){layout_split(layout, own.part, own.parts),
                        layout_split(layout, own.part + 1, own.parts)};
}
