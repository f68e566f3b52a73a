/* The cycle of kernels/strip_multigrid.h, row by row. */
#include "kernels/cpu/kernels.h"

/* smoothed = b - A x */
static void residual(const strip_level *level, const level_vectors *v) {
    for (int p = 0; p < level->strips * STRIP; p++) {
        const smoother_block *block = &level->block[level->block_of[p / STRIP]];
        double sum = block->entry[STENCIL_CENTRE][p % STRIP] * v->x[p];
        for (int k = 0; k < STENCIL_POINTS; k++)
            if (k != STENCIL_CENTRE)
                sum +=
                    block->entry[k][p % STRIP] *
                    (v->x[neighbour_dof(&level->neighbours[p / STRIP], k) + p % STRIP] - v->x[p]);
        v->smoothed[p] = (float)(v->b[p] - sum);
    }
}

static void smooth(const strip_level *level, const level_vectors *v, float weight) {
    residual(level, v);
    for (int p = 0; p < level->strips * STRIP; p++)
        v->x[p] += weight * level->block[level->block_of[p / STRIP]].inverse_l1[p % STRIP] *
                   v->smoothed[p];
}

void reference_strip_cycle(const linear_map *map, int l) {
    const strip_multigrid *h = map->source.strip_hierarchy;
    const strip_level *level = &h->level[l];
    const level_vectors *v = &map->level[l];
    const size_t dofs = (size_t)level->strips * STRIP;
    const bool is_smoothed = level->blocks > 0;
    if (l == h->count - 1) {
        reference_algebraic_cycle(h->last, 0, map->aggregates);
        for (size_t p = 0; p < dofs; p++)
            v->x[p] *= (float)h->last->scale;
        return;
    }
    if (is_smoothed) {
        for (size_t p = 0; p < dofs; p++)
            v->x[p] = 0;
        smooth(level, v, SMOOTHING_WEIGHT_OUTER);
        smooth(level, v, SMOOTHING_WEIGHT_INNER);
        residual(level, v);
    }
    for (size_t p = 0; p < (size_t)level[1].strips * STRIP; p++)
        v[1].b[p] = transfer_entry(&level->restriction, p, is_smoothed ? v->smoothed : v->b);
    reference_strip_cycle(map, l + 1);
    for (size_t p = 0; p < dofs; p++)
        v->x[p] = (is_smoothed ? v->x[p] : 0) + transfer_entry(&level->prolongation, p, v[1].x);
    if (is_smoothed) {
        smooth(level, v, SMOOTHING_WEIGHT_INNER);
        smooth(level, v, SMOOTHING_WEIGHT_OUTER);
    }
}
