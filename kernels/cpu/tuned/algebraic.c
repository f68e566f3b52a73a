/* The cycle of kernels/algebraic.h, a slice of rows to a SIMD vector. Each level takes four passes
 * over its matrix, at 8 bytes an entry, and one over each of P and P'. */
#include "kernels/cpu/tuned/tuned.h"

#if defined __AVX2__
#include <immintrin.h>
#endif

/* sum += the slice's rows of A (x - own), with `own` a number for each row */
static inline void add_slice(const sliced *a, int s, const float *x, const float *own, float *sum) {
    const int *column = a->column + (size_t)a->start[s] * SLICE;
    const float *value = a->value + (size_t)a->start[s] * SLICE;
    const int width = a->start[s + 1] - a->start[s];
#if defined __AVX512F__
    const __m512 base = _mm512_loadu_ps(own);
    __m512 total = _mm512_loadu_ps(sum);
    const __m512i lanes = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    for (int k = 0; k < width; k++, column += SLICE, value += SLICE) {
        /* A banded matrix has its columns in runs, and a gather is several times slower than a
         * load. */
        const __m512i at = _mm512_load_epi32(column);
        const bool in_a_run =
            !_mm512_cmpneq_epi32_mask(at, _mm512_add_epi32(_mm512_set1_epi32(*column), lanes));
        total += _mm512_load_ps(value) *
                 ((in_a_run ? _mm512_loadu_ps(x + *column) : _mm512_i32gather_ps(at, x, 4)) - base);
    }
    _mm512_storeu_ps(sum, total);
#else
    for (int k = 0; k < width; k++, column += SLICE, value += SLICE)
#pragma omp simd
        for (int lane = 0; lane < SLICE; lane++)
            sum[lane] += value[lane] * (x[column[lane]] - own[lane]);
#endif
}

/* out = x + w D^-1 (b - A x), or with w = 0 the residual b - A x */
static void sweep(const algebraic_level *level, const float *b, const float *x, float weight,
                  float *out) {
#pragma omp for schedule(static)
    for (int s = 0; s < level->a.slices; s++) {
        const size_t first = (size_t)s * SLICE;
        float product[SLICE] = {0};
        add_slice(&level->a, s, x, x + first, product);
#pragma omp simd
        for (size_t i = first; i < first + SLICE; i++) {
            float r = b[i] - level->row_sum[i] * x[i] - product[i - first];
            out[i] = weight == 0 ? r : x[i] + weight * level->inverse_l1[i] * r;
        }
    }
}

/* out = P x, or out += P x */
static void transfer(const sliced *p, const float *x, bool adds, float *out) {
    static const float zeros[SLICE];
#pragma omp for schedule(static)
    for (int s = 0; s < p->slices; s++) {
        float *sum = out + (size_t)s * SLICE;
        for (int lane = 0; !adds && lane < SLICE; lane++)
            sum[lane] = 0;
        add_slice(p, s, x, zeros, sum);
    }
}

static int threads_on(const team *t, const algebraic_level *level) {
    return threads_for((size_t)level->a.start[level->a.slices] * SLICE / 3, t->threads);
}

static void descend(const algebraic_level *level, const level_vectors *v) {
#pragma omp for simd schedule(static)
    for (int i = 0; i < level->rows; i++)
        v->smoothed[i] = ALGEBRAIC_WEIGHT_OUTER * level->inverse_l1[i] * v->b[i];
    sweep(level, v->b, v->smoothed, ALGEBRAIC_WEIGHT_INNER, v->x);
    sweep(level, v->b, v->x, 0, v->smoothed);
    transfer(&level->restriction, v->smoothed, false, v[1].b);
}

static void ascend(const algebraic_level *level, const level_vectors *v) {
    transfer(&level->prolongation, v[1].x, true, v->x);
    sweep(level, v->b, v->x, ALGEBRAIC_WEIGHT_INNER, v->smoothed);
    sweep(level, v->b, v->smoothed, ALGEBRAIC_WEIGHT_OUTER, v->x);
}

void TUNED(algebraic_cycle)(const team *t, const algebraic *h, const level_vectors *v) {
    const int last = h->count - 1;
    for (int l = 0; l < last; l++) {
#pragma omp parallel num_threads(threads_on(t, &h->level[l]))
        descend(&h->level[l], &v[l]);
    }
    solve_last_aggregates(h, v[last].b, v[last].x);
    for (int l = last - 1; l >= 0; l--) {
#pragma omp parallel num_threads(threads_on(t, &h->level[l]))
        ascend(&h->level[l], &v[l]);
    }
}

dot_pair TUNED(apply_algebraic)(const team *t, const linear_map *map, const double *x, double *y,
                                const double *with) {
    const algebraic *h = map->source.aggregates;
    const level_vectors *v = map->aggregates;
#pragma omp parallel for simd schedule(static) num_threads(threads_for(t->length, t->threads))
    for (size_t i = 0; i < t->length; i++)
        v->b[i] = (float)x[i];
    TUNED(algebraic_cycle)(t, h, v);
    dot_pair *partial = (dot_pair *)t->partial;
#pragma omp parallel for schedule(static) num_threads(threads_for(t->length, t->threads))
    for (size_t block = 0; block < block_count(t->length); block++) {
        block_range b = block_at(t, block);
#pragma omp simd
        for (size_t i = b.first; i < b.last; i++)
            y[i] = h->scale * v->x[i];
        partial[block] = dots_over(y, with, b.first, b.last);
    }
    return sum_in_order(partial, block_count(t->length));
}
