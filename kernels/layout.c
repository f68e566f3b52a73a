#include "kernels/layout.h"

#include "kernels/memory.h"

#include <string.h>

bool layout_init(grid_layout *layout, int lines, int rows) {
    grid_line *with_ghosts = array_new((size_t)lines + 2, sizeof(grid_line));
    *layout = (grid_layout){lines, rows, 0, 0, with_ghosts ? with_ghosts + 1 : NULL};
    return with_ghosts != NULL;
}

bool layout_copy(grid_layout *copy, const grid_layout *layout) {
    if (!layout_init(copy, layout->lines, layout->rows))
        return false;
    memcpy(copy->line - 1, layout->line - 1, ((size_t)layout->lines + 2) * sizeof(grid_line));
    copy->dofs = layout->dofs;
    copy->coefficients = layout->coefficients;
    return true;
}

bool layout_copy_unshared(grid_layout *copy, const grid_layout *layout) {
    if (!layout_copy(copy, layout))
        return false;
    for (int i = 0; i < copy->lines; i++)
        copy->line[i].repeats = false;
    layout_place(copy);
    return true;
}

void layout_free(grid_layout *layout) {
    if (layout->line)
        array_free(layout->line - 1);
    layout->line = NULL;
}

row_range layout_swept_rows(row_range nodes) {
    if (nodes.first >= nodes.last)
        return (row_range){0, 0};
    return (row_range){nodes.first / LINE_ALIGNMENT * LINE_ALIGNMENT,
                       (nodes.last / LINE_ALIGNMENT + 1) * LINE_ALIGNMENT};
}

void layout_place(grid_layout *layout) {
    grid_line *line = layout->line;
    for (int i = 0; i < layout->lines; i++)
        line[i].swept = layout_swept_rows(line[i].nodes);

    /* The ghost lines span every row, which keeps origin + j inside the vector for any j. */
    ptrdiff_t ghost = layout_swept_rows((row_range){0, layout->rows}).last;
    line[-1].origin = line[-1].shared = LINE_ALIGNMENT;
    ptrdiff_t next = LINE_ALIGNMENT + ghost, spared = 0;
    for (int i = 0; i < layout->lines; i++) {
        const row_range stored = stored_rows(&line[i]);
        line[i].origin = next - stored.first;
        next += stored.last - stored.first;
        line[i].shared = line[i].repeats ? line[i - 1].shared : line[i].origin - spared;
        spared += line[i].repeats ? stored.last - stored.first : 0;
    }
    line[layout->lines].origin = next;
    line[layout->lines].shared = next - spared;
    layout->dofs = (size_t)(next + ghost + LINE_ALIGNMENT);
    layout->coefficients = layout->dofs - (size_t)spared;
}

int layout_split(const grid_layout *layout, int part, int parts) {
    if (part == 0 || part == parts)
        return part == 0 ? 0 : layout->lines;
    ptrdiff_t dof = (ptrdiff_t)(layout->dofs / (size_t)parts) * part;
    int low = 0, high = layout->lines;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (layout->line[middle].origin + layout->line[middle].swept.first < dof)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
