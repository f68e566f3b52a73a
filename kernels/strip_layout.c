#include "kernels/strip_layout.h"

#include "kernels/memory.h"

#include <limits.h>
#include <string.h>

static size_t line_count(const strip_layout *layout) {
    return (size_t)layout->size.at[ALONG_LINES] * (size_t)layout->size.at[ALONG_PLANES];
}

/* Counts the strips, and places them if `position` is there. A single missing strip is filled in,
 * since a neighbouring line could not reach the strips on both its sides from one start. */
static size_t place_strips(strip_layout *layout, strip_marker *mark, const void *context,
                           bool *wanted) {
    const int lines = layout->size.at[ALONG_LINES], most = layout->size.at[ALONG_ROWS] / STRIP + 1;
    size_t count = GUARD_STRIPS;
    for (size_t n = 0; n < line_count(layout) && count < INT_MAX / STRIP; n++) {
        const int line = (int)(n % (size_t)lines), plane = (int)(n / (size_t)lines);
        memset(wanted, 0, (size_t)most * sizeof *wanted);
        mark(context, line, plane, wanted);
        layout->line_start[n] = (int)count;
        for (int k = 0; k < most; k++) {
            const bool kept = wanted[k] || (k > 0 && wanted[k - 1] && wanted[k + 1]);
            if (kept && layout->position)
                layout->position[count] = (grid_index){{line, k * STRIP, plane}};
            count += kept;
        }
    }
    layout->line_start[line_count(layout)] = (int)count;
    return count + GUARD_STRIPS;
}

/* Goes up a line and the one beside it together. Where that has no strip level with one of this
 * line's, it may have one just after or before. */
static void find_starts(const strip_layout *layout, const int *own, const int *beside, int n) {
    int next = beside ? beside[0] : 0; /* the first that is not below */
    for (int s = own[0]; s < own[1]; s++) {
        const int row = layout->position[s].at[ALONG_ROWS];
        while (beside && next < beside[1] && layout->position[next].at[ALONG_ROWS] < row)
            next++;
        const int above =
            beside && next < beside[1] ? layout->position[next].at[ALONG_ROWS] - row : INT_MAX;
        const bool has_one_before =
            beside && next > beside[0] && layout->position[next - 1].at[ALONG_ROWS] == row - STRIP;
        layout->neighbours[s].start[n] = above <= STRIP   ? next * STRIP - above
                                         : has_one_before ? next * STRIP
                                                          : STRIP;
    }
}

static void find_neighbours(const strip_layout *layout) {
    const int lines = layout->size.at[ALONG_LINES], planes = layout->size.at[ALONG_PLANES];
    for (int k = 0; k < GUARD_STRIPS * NEIGHBOUR_LINES; k++)
        layout->neighbours[k / NEIGHBOUR_LINES].start[k % NEIGHBOUR_LINES] =
            layout->neighbours[layout->strips - 1 - k / NEIGHBOUR_LINES]
                .start[k % NEIGHBOUR_LINES] = STRIP;
    const int *own = layout->line_start;
    for (int plane = 0; plane < planes; plane++)
        for (int line = 0; line < lines; line++, own++)
            for (int n = 0; n < NEIGHBOUR_LINES; n++) {
                const int across = n % 3 - 1, up = n / 3 - 1;
                const bool is_on_grid = line + across >= 0 && line + across < lines &&
                                        plane + up >= 0 && plane + up < planes;
                find_starts(layout, own, is_on_grid ? own + across + (ptrdiff_t)up * lines : NULL,
                            n);
            }
}

bool strip_layout_init(strip_layout *layout, grid_index size, strip_marker *mark,
                       const void *context) {
    *layout = (strip_layout){.size = size};
    layout->line_start = array_unset(line_count(layout) + 1, sizeof(int));
    bool *wanted = array_new((size_t)size.at[ALONG_ROWS] / STRIP + 2, sizeof *wanted);
    const size_t strips =
        wanted && layout->line_start ? place_strips(layout, mark, context, wanted) : INT_MAX;
    if (strips < INT_MAX / STRIP) {
        layout->strips = (int)strips;
        layout->position = array_new(strips, sizeof *layout->position);
        layout->neighbours = array_unset(strips, sizeof *layout->neighbours);
    }
    const bool ok = strips < INT_MAX / STRIP && layout->position && layout->neighbours;
    if (ok) {
        (void)place_strips(layout, mark, context, wanted);
        find_neighbours(layout);
    }
    array_free(wanted);
    return ok;
}

void strip_layout_free(strip_layout *layout) {
    array_free(layout->line_start);
    array_free(layout->position);
    array_free(layout->neighbours);
    *layout = (strip_layout){0};
}
