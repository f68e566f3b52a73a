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
    int first, last;
} line_range;

/* The lines that fall to the calling thread of a parallel region. */
static inline line_range thread_lines(const grid_layout *layout) {
    int part = omp_get_thread_num(), parts = omp_get_num_threads();
    return (line_range){layout_split(layout, part, parts), layout_split(layout, part + 1, parts)};
}
