/* The product on a solid grid, and the cycle of kernels/strip_multigrid.h. Where strips share their
 * blocks, a pass moves little but its vectors. */
#include "kernels/cpu/tuned/tuned.h"

/* Lanes `lane` onwards of a strip of A x, for either precision, in three sums that do not wait for
 * each other. */
#define STRIP_PRODUCT(AT, type, block, beside, x, first, lane, product)                            \
    do {                                                                                           \
        const type own = AT(x, (first) + (lane));                                                  \
        type sum[3] = {{0}};                                                                       \
        _Pragma("GCC unroll 27") for (int k = 0; k < STENCIL_POINTS; k++) sum[k % 3] +=            \
            AT((block)->entry[k], lane) *                                                          \
            (k == STENCIL_CENTRE ? own                                                             \
                                 : AT((x) + (beside)->start[k / 3] + (lane), k % 3 - 1) - own);    \
        (product) = sum[0] + sum[1] + sum[2];                                                      \
    } while (0)

static dot_pair block_product(const strip_matrix *a, block_range b, const double *x, double *y,
                              const double *with) {
    for (size_t first = b.first; first < b.last; first += STRIP) {
        const strip_block *block = block_of_dof(a, first);
        const strip_neighbours *beside = &a->layout->neighbours[first / STRIP];
        for (size_t lane = 0; lane < STRIP; lane += DOUBLE_LANES)
            STRIP_PRODUCT(DOUBLES, doubles, block, beside, x, first, lane,
                          DOUBLES(y, first + lane));
    }
    return dots_over(y, with, b.first, b.last);
}

/* 19 bytes a node, and 216 for a strip with a block of its own */
dot_pair TUNED(apply_strips)(const team *t, const linear_map *map, const double *x, double *y,
                             const double *with) {
    dot_pair *partial = (dot_pair *)t->partial;
    FOR_EACH_BLOCK(t, partial[block] =
                          block_product(map->source.strips, block_at(t, block), x, y, with));
    return sum_in_order(partial, block_count(t->length));
}

/* out = x + w D^-1 (b - A x), or with w = 0 the residual b - A x */
static void sweep(const strip_level *level, index_range strips, const float *b, const float *x,
                  float weight, float *out) {
    for (size_t s = strips.first; s < strips.last; s++) {
        const smoother_block *block = &level->block[level->block_of[s]];
        for (size_t lane = 0, first = s * STRIP; lane < STRIP; lane += FLOAT_LANES) {
            floats r;
            STRIP_PRODUCT(FLOATS, floats, block, &level->neighbours[s], x, first, lane, r);
            r = FLOATS(b, first + lane) - r;
            FLOATS(out, first + lane) =
                weight == 0
                    ? r
                    : FLOATS(x, first + lane) + weight * FLOATS(block->inverse_l1, lane) * r;
        }
    }
}

/* The smoothing step from zero. With `input`, b is set from that. */
static void start_smoothing(const strip_level *level, index_range strips, const double *input,
                            const level_vectors *v) {
    for (size_t s = strips.first; s < strips.last; s++) {
        const float *inverse_l1 = level->block[level->block_of[s]].inverse_l1;
        float *b = v->b + s * STRIP, *x = v->smoothed + s * STRIP;
        if (input) {
#pragma omp simd
            for (size_t lane = 0; lane < STRIP; lane++)
                b[lane] = (float)input[s * STRIP + lane];
        }
#pragma omp simd
        for (size_t lane = 0; lane < STRIP; lane++)
            x[lane] = SMOOTHING_WEIGHT_OUTER * inverse_l1[lane] * b[lane];
    }
}

/* out = scale P x, added to what is there or not */
static void transfer(const strip_transfer *p, thread_share own, const float *x, float scale,
                     bool adds, float *out) {
    const index_range strips = share_of((size_t)p->strips, own);
    for (size_t s = strips.first; s < strips.last; s++)
        for (size_t lane = 0; lane < STRIP; lane += FLOAT_LANES) {
            floats sum = {0};
            for (const transfer_term *part = p->term + s * (size_t)p->terms, *end = part + p->terms;
                 part < end; part++) {
                const transfer_block *block = &p->block[part->block];
                floats value = FLOATS(x + part->start, lane);
                if (!p->in_order)
                    for (size_t k = 0; k < FLOAT_LANES; k++)
                        value[k] = x[part->start + block->offset[lane + k]];
                sum += FLOATS(block->weight, lane) * value;
            }
            FLOATS(out, s * STRIP + lane) =
                adds ? FLOATS(out, s * STRIP + lane) + scale * sum : scale * sum;
        }
}

static void wait_for_all(thread_share own) {
    if (own.parts > 1) {
#pragma omp barrier
    }
}

static void descend(const strip_level *level, const level_vectors *v, const double *input,
                    thread_share own) {
    const index_range strips = share_of((size_t)level->strips, own);
    if (level->blocks > 0) {
        start_smoothing(level, strips, input, v);
        wait_for_all(own);
        sweep(level, strips, v->b, v->smoothed, SMOOTHING_WEIGHT_INNER, v->x);
        wait_for_all(own);
        sweep(level, strips, v->b, v->x, 0, v->smoothed);
        wait_for_all(own);
    }
    transfer(&level->restriction, own, level->blocks > 0 ? v->smoothed : v->b, 1, false, v[1].b);
}

/* Leaves the last step to the caller. */
static void ascend(const strip_level *level, const level_vectors *v, float scale,
                   thread_share own) {
    transfer(&level->prolongation, own, v[1].x, scale, level->blocks > 0, v->x);
    if (level->blocks == 0)
        return;
    wait_for_all(own);
    sweep(level, share_of((size_t)level->strips, own), v->b, v->x, SMOOTHING_WEIGHT_INNER,
          v->smoothed);
}

static dot_pair leave_block(const strip_level *level, const level_vectors *v, block_range b,
                            double *y, const double *with) {
    sweep(level, (index_range){b.first / STRIP, b.last / STRIP}, v->b, v->smoothed,
          SMOOTHING_WEIGHT_OUTER, v->x);
#pragma omp simd
    for (size_t i = b.first; i < b.last; i++)
        y[i] = v->x[i];
    return dots_over(y, with, b.first, b.last);
}

static int threads_on(const team *t, const strip_level *level) {
    return threads_for((size_t)level->strips * STRIP, t->threads);
}

dot_pair TUNED(apply_strip_multigrid)(const team *t, const linear_map *map, const double *x,
                                      double *y, const double *with) {
    const strip_multigrid *h = map->source.strip_hierarchy;
    const level_vectors *v = map->level;
    const int last = h->count - 1;
    for (int l = 0; l < last; l++)
        ON_THREADS(threads_on(t, &h->level[l]),
                   descend(&h->level[l], &v[l], l == 0 ? x : NULL, own));
    TUNED(algebraic_cycle)(t, h->last, map->aggregates);
    for (int l = last - 1; l >= 0; l--) {
        const strip_level *level = &h->level[l];
        ON_THREADS(threads_on(t, level),
                   ascend(level, &v[l], l + 1 == last ? (float)h->last->scale : 1, own));
        if (l > 0 && level->blocks > 0)
            ON_THREADS(threads_on(t, level),
                       sweep(level, share_of((size_t)level->strips, own), v[l].b, v[l].smoothed,
                             SMOOTHING_WEIGHT_OUTER, v[l].x));
    }
    dot_pair *partial = (dot_pair *)t->partial;
    FOR_EACH_BLOCK(t, partial[block] = leave_block(h->level, v, block_at(t, block), y, with));
    return sum_in_order(partial, block_count(t->length));
}
