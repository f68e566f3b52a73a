/* Vector updates and reductions, block by block. */
#include "kernels/cpu/tuned/tuned.h"

#include <string.h>

static void combine_block(block_range b, double *y, int count, const double *weight,
                          const double *const *x) {
    if (count == 0) {
        memset(y + b.first, 0, (b.last - b.first) * sizeof *y);
    } else if (count == 1) {
        const double w0 = weight[0], *x0 = x[0];
#pragma omp simd
        for (size_t i = b.first; i < b.last; i++)
            y[i] = w0 * x0[i];
    } else if (count == 2) {
        const double w0 = weight[0], w1 = weight[1], *x0 = x[0], *x1 = x[1];
#pragma omp simd
        for (size_t i = b.first; i < b.last; i++)
            y[i] = w0 * x0[i] + w1 * x1[i];
    } else {
        const double w0 = weight[0], w1 = weight[1], w2 = weight[2];
        const double *x0 = x[0], *x1 = x[1], *x2 = x[2];
#pragma omp simd
        for (size_t i = b.first; i < b.last; i++)
            y[i] = w0 * x0[i] + w1 * x1[i] + w2 * x2[i];
    }
    for (int k = 3; k < count; k++) {
        const double w = weight[k], *more = x[k];
#pragma omp simd
        for (size_t i = b.first; i < b.last; i++)
            y[i] += w * more[i];
    }
}

/* 8 (count + 1) bytes an entry */
void TUNED(combine)(const team *t, double *y, int count, const double *weight,
                    const double *const *x) {
    FOR_EACH_BLOCK(t, combine_block(block_at(t, block), y, count, weight, x));
}

static double dot_block(block_range b, const double *x, const double *y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = b.first; i < b.last; i++)
        sum += x[i] * y[i];
    return sum;
}

/* Entry k of each block's `width` partial sums, added in order. */
static double sum_of_blocks(const team *t, size_t width, int k) {
    double sum = 0;
    for (size_t block = 0; block < block_count(t->length); block++)
        sum += t->partial[block * width + (size_t)k];
    return sum;
}

/* 16 bytes an entry */
double TUNED(dot)(const team *t, const double *x, const double *y) {
    FOR_EACH_BLOCK(t, t->partial[block] = dot_block(block_at(t, block), x, y));
    return sum_of_blocks(t, 1, 0);
}

static dot_pair step_block(block_range b, double alpha, const double *d, const double *q, double *x,
                           double *r, const double *with) {
    double square = 0;
#pragma omp simd reduction(+ : square)
    for (size_t i = b.first; i < b.last; i++) {
        double next = r[i] - alpha * q[i];
        x[i] += alpha * d[i];
        r[i] = next;
        square += next * next;
    }
    return (dot_pair){with ? dot_block(b, with, r) : 0, square};
}

/* 48 bytes an entry, and 8 for `with` */
dot_pair TUNED(step)(const team *t, double alpha, const double *d, const double *q, double *x,
                     double *r, const double *with) {
    dot_pair *partial = (dot_pair *)t->partial;
    FOR_EACH_BLOCK(t, partial[block] = step_block(block_at(t, block), alpha, d, q, x, r, with));
    return sum_in_order(partial, block_count(t->length));
}

static dot_pair polynomial_block(block_range b, const polynomial_update *p, const double *with) {
    for (int k = 0; k < POLYNOMIAL_SUMS; k++)
        combine_block(b, p->y[k], p->count + 1, p->weight[k], p->x[k]);
    return dots_over(p->y[1], with, b.first, b.last);
}

/* 16 count + 56 bytes an entry with no preconditioner: the three sums share their blocks in cache.
 */
dot_pair TUNED(polynomial_step)(const team *t, const polynomial_update *p, const double *with) {
    dot_pair *partial = (dot_pair *)t->partial;
    FOR_EACH_BLOCK(t, partial[block] = polynomial_block(block_at(t, block), p, with));
    return sum_in_order(partial, block_count(t->length));
}

static value_range extent_block(block_range b, const double *x) {
    double least = INFINITY, greatest = -INFINITY;
#pragma omp simd reduction(min : least) reduction(max : greatest)
    for (size_t i = b.first; i < b.last; i++) {
        double low = x[i] != 0 ? x[i] : INFINITY, high = x[i] != 0 ? x[i] : -INFINITY;
        least = low < least ? low : least;
        greatest = high > greatest ? high : greatest;
    }
    return (value_range){least, greatest};
}

/* 8 bytes an entry */
value_range TUNED(extent)(const team *t, const double *x) {
    value_range *partial = (value_range *)t->partial, all = {INFINITY, -INFINITY};
    FOR_EACH_BLOCK(t, partial[block] = extent_block(block_at(t, block), x));
    for (size_t block = 0; block < block_count(t->length); block++)
        all = (value_range){fmin(all.least, partial[block].least),
                            fmax(all.greatest, partial[block].greatest)};
    return all;
}

static void dots_block(block_range b, int count, const double *const *x, const double *w,
                       double *products) {
    for (int k = 0; k < count; k++)
        products[k] = dot_block(b, x[k], w);
}

static void gram_block(block_range b, int count, const double *const *x, double *gram) {
    for (int i = 0; i < count; i++)
        dots_block(b, i + 1, x, x[i], gram + i * count);
}

/* 8 count bytes an entry: a block of every vector stays in cache for all its products. */
void TUNED(gram)(const team *t, int count, const double *const *x, double *gram) {
    FOR_EACH_BLOCK(t, gram_block(block_at(t, block), count, x, t->partial + block * GRAM_ENTRIES));
    for (int i = 0; i < count; i++)
        for (int j = 0; j <= i; j++)
            gram[i * count + j] = sum_of_blocks(t, GRAM_ENTRIES, i * count + j);
}

/* 8 (count + 1) bytes an entry */
void TUNED(dots)(const team *t, int count, const double *const *x, const double *w,
                 double *products) {
    FOR_EACH_BLOCK(t, dots_block(block_at(t, block), count, x, w, t->partial + block * MAX_DEGREE));
    for (int k = 0; k < count; k++)
        products[k] = sum_of_blocks(t, MAX_DEGREE, k);
}

dot_pair TUNED(dots_on)(const team *t, const double *y, const double *with) {
    double products[2] = {0, 0};
    if (with)
        TUNED(dots)(t, 2, (const double *[]){with, y}, y, products);
    return (dot_pair){products[0], products[1]};
}
