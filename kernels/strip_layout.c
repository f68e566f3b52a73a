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

/* Where a line has no strip level with this one, it may have one just before or after. */
static int start_beside(const strip_layout *layout, grid_index node) {
    for (int shift = 0; shift < 3; shift++) {
        const int strips_on = shift == 2 ? -1 : shift;
        grid_index sought = node;
        sought.at[ALONG_ROWS] += strips_on * STRIP;
        const int found = strip_of(layout, sought);
        if (found != NO_STRIP)
            return (found - strips_on) * STRIP;
    }
    return STRIP;
}

static void find_neighbours(const strip_layout *layout) {
    for (int s = 0; s < layout->strips; s++)
        for (int n = 0; n < NEIGHBOUR_LINES; n++) {
            grid_index node = layout->position[s];
            node.at[ALONG_LINES] += n % 3 - 1;
            node.at[ALONG_PLANES] += n / 3 - 1;

            layout->neighbours[s].start[n] =
                is_guard_strip(layout, s) ? STRIP : start_beside(layout, node);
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
