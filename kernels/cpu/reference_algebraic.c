/* The cycle of kernels/algebraic.h, row by row. */
#include "kernels/cpu/kernels.h"

static double row_product(const sliced *a, int i, const float *x, double own) {
    double sum = 0;
    for (int k = a->start[i / SLICE]; k < a->start[i / SLICE + 1]; k++) {
        size_t at = (size_t)k * SLICE + (size_t)(i % SLICE);
        sum += a->value[at] * (x[a->column[at]] - own);
    }
    return sum;
}

static void residual(const algebraic_level *level, const level_vectors *v) {
    for (int i = 0; i < level->rows; i++)
        v->smoothed[i] = (float)(v->b[i] - level->row_sum[i] * v->x[i] -
                                 row_product(&level->a, i, v->x, v->x[i]));
}

static void smooth(const algebraic_level *level, const level_vectors *v, float weight) {
    residual(level, v);
    for (int i = 0; i < level->rows; i++)
        v->x[i] += weight * level->inverse_l1[i] * v->smoothed[i];
}

void reference_algebraic_cycle(const algebraic *h, int l, const level_vectors *vectors) {
    const algebraic_level *level = &h->level[l];
    const level_vectors *v = &vectors[l];
    if (l == h->count - 1) {
        solve_last_aggregates(h, v->b, v->x);
        return;
    }
    for (int i = 0; i < level->rows; i++)
        v->x[i] = 0;
    smooth(level, v, ALGEBRAIC_WEIGHT_OUTER);
    smooth(level, v, ALGEBRAIC_WEIGHT_INNER);
    residual(level, v);
    for (int i = 0; i < level[1].rows; i++)
        v[1].b[i] = (float)row_product(&level->restriction, i, v->smoothed, 0);
    reference_algebraic_cycle(h, l + 1, vectors);
    for (int i = 0; i < level->rows; i++)
        v->x[i] += (float)row_product(&level->prolongation, i, v[1].x, 0);
    smooth(level, v, ALGEBRAIC_WEIGHT_INNER);
    smooth(level, v, ALGEBRAIC_WEIGHT_OUTER);
}
