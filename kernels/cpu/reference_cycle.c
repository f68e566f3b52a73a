/* The cycle of kernels/multigrid.h, one whole pass after another. */
#include "kernels/cpu/kernels.h"

#include <string.h>

/* r = b - A x */
static void residual(const multigrid_level *level, const float *b, const float *x, float *r) {
    const grid_layout *grid = &level->layout;
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            size_t p = layout_dof(grid, i, j), own = layout_coefficient(grid, i, j),
                   west = layout_coefficient(grid, i - 1, j);
            stencil_row s = STENCIL_ROW(&level->a, own, west);
            double sum = s.row_sum * x[p];
            for (int di = -1; di <= 1; di++)
                for (int dj = -1; dj <= 1; dj++)
                    sum += s.c[1 + di][1 + dj] * (x[p] - x[layout_dof(grid, i + di, j + dj)]);
            r[p] = (float)(b[p] - sum);
        }
}

static void smooth(const multigrid_level *level, const level_vectors *v, float weight) {
    float *r = v->smoothed;
    residual(level, v->b, v->x, r);
    for (const grid_line *line = level->layout.line;
         line < level->layout.line + level->layout.lines; line++)
        for (int j = line->nodes.first; j < line->nodes.last; j++)
            v->x[line->origin + j] +=
                weight * level->a.inverse_l1[line->shared + j] * r[line->origin + j];
}

/* The entry of P in the column of coarse node (line, row), at the fine node (di, dj) from it. */
static float interpolation(const multigrid_level *level, int line, int row, int di, int dj) {
    size_t p = layout_coefficient(&level[1].layout, line, row);
    float to_half = dj == 0 ? 1 : dj < 0 ? level->rows.backward[p] : level->rows.forward[p];
    size_t h = layout_coefficient(&level->half, line, level->rows.kept[row] + dj);
    return to_half * (di == 0 ? 1 : di < 0 ? level->lines.backward[h] : level->lines.forward[h]);
}

/* coarse += P' fine, or fine += P coarse */
static void transfer(const multigrid_level *level, float *fine, float *coarse, bool to_coarse) {
    const grid_layout *next = &level[1].layout;
    for (int i = 0; i < next->lines; i++)
        for (int j = next->line[i].nodes.first; j < next->line[i].nodes.last; j++)
            for (int di = -1; di <= 1; di++)
                for (int dj = -1; dj <= 1; dj++) {
                    float weight = interpolation(level, i, j, di, dj);
                    float *c = &coarse[layout_dof(next, i, j)];
                    float *f = &fine[layout_dof(&level->layout, level->lines.kept[i] + di,
                                                level->rows.kept[j] + dj)];
                    if (to_coarse)
                        *c += weight * *f;
                    else
                        *f += weight * *c;
                }
}

void reference_cycle(const multigrid *hierarchy, const level_vectors *vectors) {
    int last = hierarchy->count - 1;
    for (int l = 0; l < last; l++) {
        const multigrid_level *level = &hierarchy->level[l];
        const level_vectors *v = &vectors[l];
        memset(v->x, 0, level->layout.dofs * sizeof(float));
        smooth(level, v, SMOOTHING_WEIGHT_OUTER);
        smooth(level, v, SMOOTHING_WEIGHT_INNER);
        residual(level, v->b, v->x, v->smoothed);
        memset(v[1].b, 0, level[1].layout.dofs * sizeof(float));
        transfer(level, v->smoothed, v[1].b, true);
    }
    solve_last_level(hierarchy, vectors[last].b, vectors[last].x);
    for (int l = last - 1; l >= 0; l--) {
        const multigrid_level *level = &hierarchy->level[l];
        transfer(level, vectors[l].x, vectors[l + 1].x, false);
        smooth(level, &vectors[l], SMOOTHING_WEIGHT_INNER);
        smooth(level, &vectors[l], SMOOTHING_WEIGHT_OUTER);
    }
}
