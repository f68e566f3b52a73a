/* The product with compressed rows, a slice at a time where the map has slices. It moves 12 bytes
 * an entry of the matrix and about 25 a row. */
#include "kernels/cpu/tuned/tuned.h"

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

/* In halves, since a vector that is wider than the registers would live in memory. */
enum { HALF = ROW_SLICE / 2 };
typedef double half_slice
    __attribute__((vector_size(HALF * sizeof(double)), aligned(sizeof(double))));

static inline void slice_product(const sliced_rows *a, const double *row_sum, size_t first,
                                 const double *x, double *y) {
    const size_t end = a->start[first / ROW_SLICE + 1] * ROW_SLICE;
    half_slice own[2] = {{0}}, sum[2] = {{0}};
    for (int h = 0; row_sum && h < 2; h++) {
        own[h] = ((const half_slice *)(x + first))[h];
        sum[h] = ((const half_slice *)(row_sum + first))[h] * own[h];
    }
    for (size_t at = a->start[first / ROW_SLICE] * ROW_SLICE; at < end; at += ROW_SLICE) {
        __builtin_prefetch(a->value + at + ENTRIES_AHEAD, 0, 2);
        __builtin_prefetch(a->column + at + ENTRIES_AHEAD, 0, 2);
        for (int h = 0; h < 2; h++) {
            const int *j = a->column + at + h * HALF;
            const half_slice other = {x[j[0]], x[j[1]], x[j[2]], x[j[3]]};
            sum[h] += ((const half_slice *)(a->value + at))[h] * (other - own[h]);
        }
    }
    for (int h = 0; h < 2; h++)
        ((half_slice *)(y + first))[h] = sum[h];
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
