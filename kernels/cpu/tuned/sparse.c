/* The product with compressed rows, a slice at a time where the map has slices. It moves 12 bytes
 * an entry of the matrix and about 20 a row. */
#include "kernels/cpu/tuned/tuned.h"

#if defined __AVX512F__
#include <immintrin.h>
#endif

enum { ENTRIES_AHEAD = 512 };

static inline double row_product(const csr *a, size_t i, const double *x) {
    const double own = a->row_sum ? x[i] : 0;
    double sum = a->row_sum ? a->row_sum[i] * own : 0;
    __builtin_prefetch(a->value + a->start[i] + ENTRIES_AHEAD, 0, 2);
    __builtin_prefetch(a->value + a->start[i] + ENTRIES_AHEAD + 8, 0, 2);
    __builtin_prefetch(a->column + a->start[i] + ENTRIES_AHEAD, 0, 2);
#pragma GCC unroll 4
    for (int k = a->start[i]; k < a->start[i + 1]; k++)
        sum += a->value[k] * (x[a->column[k]] - own);
    return sum;
}

typedef double slice_vector
    __attribute__((vector_size(ROW_SLICE * sizeof(double)), aligned(sizeof(double))));

static inline void slice_product(const sliced_rows *a, const double *row_sum, size_t first,
                                 const double *x, double *y) {
    const size_t end = a->start[first / ROW_SLICE + 1] * ROW_SLICE;
    const slice_vector zero = {0}, own = row_sum ? *(const slice_vector *)(x + first) : zero;
    slice_vector sum = row_sum ? *(const slice_vector *)(row_sum + first) * own : zero;
    for (size_t at = a->start[first / ROW_SLICE] * ROW_SLICE; at < end; at += ROW_SLICE) {
        const int *j = a->column + at;
        __builtin_prefetch(a->value + at + ENTRIES_AHEAD, 0, 2);
        __builtin_prefetch(j + ENTRIES_AHEAD, 0, 2);
#if defined __AVX512F__
        const slice_vector other = _mm512_i32gather_pd(_mm256_load_epi32(j), x, sizeof *x);
#else
        const slice_vector other = {x[j[0]], x[j[1]], x[j[2]], x[j[3]],
                                    x[j[4]], x[j[5]], x[j[6]], x[j[7]]};
#endif
        sum += *(const slice_vector *)(a->value + at) * (other - own);
    }
    *(slice_vector *)(y + first) = sum;
}

static dot_pair block_product(const linear_map *map, block_range b, const double *x, double *y,
                              const double *with) {
    const csr a = *map->source.sparse;
    const sliced_rows slices = map->slices;
    size_t i = b.first;
    for (; slices.value && i + ROW_SLICE <= b.last; i += ROW_SLICE)
        slice_product(&slices, a.row_sum, i, x, y);
    for (; i < b.last; i++)
        y[i] = row_product(&a, i, x);
    return dots_over(y, with, b.first, b.last);
}

dot_pair TUNED(apply_csr)(const team *t, const linear_map *map, const double *x, double *y,
                          const double *with) {
    dot_pair *partial = (dot_pair *)t->partial;
    FOR_EACH_BLOCK(t, partial[block] = block_product(map, block_at(t, block), x, y, with));
    return sum_in_order(partial, block_count(t->length));
}
