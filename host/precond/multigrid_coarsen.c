/* Which lines and rows a level hands on.
 *
 * A point smoother leaves the error smooth only along strong couplings, so only there can a node
 * be interpolated from its neighbours. On a uniform material the rule halves the direction whose
 * cells are short, or both when they are near square, stretch by stretch of the grid. */
#include "host/precond/interpolation.h"
#include "host/precond/multigrid.h"
#include "kernels/memory.h"
#include "kernels/setup/plane.h"
#include "kernels/threads.h"

#include <float.h>

/* Returns the least ratio of the coupling across line i to that along it, and lowers
 * row_strength[j] to the like ratio for each row. */
static float measure_line(const multigrid_level *level, int i, float *row_strength) {
    const level_matrix a = level->a;
    const grid_line *line = &level->layout.line[i];
    const ptrdiff_t here = line->shared, west = line[-1].shared;
    float least = FLT_MAX;
#pragma omp simd reduction(min : least)
    for (ptrdiff_t j = line->swept.first; j < line->swept.last; j++) {
        const node_strength own = strength_at(a, here + j, west + j);
        least = own.of_line < least ? own.of_line : least;
        row_strength[j] = own.of_row < row_strength[j] ? own.of_row : row_strength[j];
    }
    return least;
}

/* row_strength has room for `parts` copies, `stride` apart; the first receives the result. */
static void measure(const multigrid_level *level, int parts, size_t stride, float *line_strength,
                    float *row_strength) {
    const grid_layout *grid = &level->layout;
#pragma omp parallel num_threads(parts)
    {
        const line_range own =
            thread_lines(grid, (thread_share){omp_get_thread_num(), omp_get_num_threads()});
        float *own_rows = row_strength + (size_t)omp_get_thread_num() * stride;
        for (int i = own.first; i < own.last; i++)
            line_strength[i] = i > own.first && grid->line[i].repeats
                                   ? line_strength[i - 1]
                                   : measure_line(level, i, own_rows);
    }
    for (size_t k = stride; k < (size_t)parts * stride; k++)
        row_strength[k % stride] = fminf(row_strength[k % stride], row_strength[k]);
}

void drop_alternate(const float *strength, int count, double threshold, coarsening *c) {
    c->count = 0;
    bool may_drop = count > 1 && strength[1] < threshold; /* rather the second than the edge */
    for (int i = 0; i < count; i++) {
        bool drop = may_drop && strength[i] >= threshold;
        if (!drop)
            c->kept[c->count++] = i;
        c->coarse[i] = c->count - 1;
        may_drop = !drop;
    }
}

bool coarsening_init(coarsening *c, int count) {
    c->kept = array_new((size_t)count, 2 * sizeof(int));
    c->coarse = c->kept ? c->kept + count : NULL;
    return c->kept != NULL;
}

/* A line of `half` is made from the fine lines within two of it, and one of the next level from
 * the lines of `half` from three before it to one after. */
static void find_repeats(multigrid_level *level) {
    const int *kept = level->lines.kept;
    for (int i = 2; i + 1 < level->lines.count; i++) {
        const int stride = kept[i] - kept[i - 1];
        level->half.line[i].repeats = kept[i + 1] - kept[i] == stride &&
                                      kept[i - 1] - kept[i - 2] == stride &&
                                      layout_repeats(&level->layout, kept[i - 1] - 1, kept[i] + 2);
    }
    for (int i = 0; i < level->lines.count; i++)
        level[1].layout.line[i].repeats = layout_repeats(&level->half, i - 3, i + 1);
}

static bool lay_out_next(multigrid_level *level) {
    grid_layout *next = &level[1].layout;
    const coarsening *lines = &level->lines, *rows = &level->rows;
    if (!layout_init(&level->half, lines->count, level->layout.rows) ||
        !layout_init(next, lines->count, rows->count))
        return false;
    for (int i = 0; i < lines->count; i++) {
        row_range nodes = level->layout.line[lines->kept[i]].nodes;
        level->half.line[i].nodes = nodes;
        if (nodes.first < nodes.last)
            next->line[i].nodes =
                (row_range){rows->coarse[nodes.first] + !coarsening_keeps(rows, nodes.first),
                            rows->coarse[nodes.last - 1] + 1};
    }
    find_repeats(level);
    layout_place(&level->half);
    layout_place(next);
    return true;
}

bool choose_coarse_grid(multigrid_level *level, double threshold, int threads, backend *device) {
    const grid_layout *grid = &level->layout;
    int parts = threads_for(grid->dofs, threads);
    size_t stride = array_stride((size_t)grid->rows);
    float *line_strength = array_new((size_t)grid->lines, sizeof(float));
    float *row_strength = array_new(stride, (size_t)parts * sizeof(float));
    bool ok = line_strength && row_strength && coarsening_init(&level->lines, grid->lines) &&
              coarsening_init(&level->rows, grid->rows);
    for (int i = 0; ok && i < grid->lines; i++)
        line_strength[i] = FLT_MAX;
    for (size_t k = 0; ok && k < (size_t)parts * stride; k++)
        row_strength[k] = FLT_MAX;
    if (ok && device)
        device->ops->device->measure_plane(device, (float *[]){line_strength, row_strength});
    else if (ok)
        measure(level, parts, stride, line_strength, row_strength);
    while (ok) {
        drop_alternate(line_strength, grid->lines, threshold, &level->lines);
        drop_alternate(row_strength, grid->rows, threshold, &level->rows);
        if (isinf(threshold) || level->lines.count < grid->lines || level->rows.count < grid->rows)
            break;
        threshold = threshold > FLT_EPSILON ? threshold / 2 : -INFINITY;
    }
    array_free(line_strength);
    array_free(row_strength);
    return ok && lay_out_next(level);
}
