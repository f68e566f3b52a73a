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
#pragma omp parallel for schedule(static) num_threads(threads_for(t->length, t->threads))
    for (size_t block = 0; block < block_count(t->length); block++)
        combine_block(block_at(t, block), y, count, weight, x);
}

static double dot_block(block_range b, const double *x, const double *y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = b.first; i < b.last; i++)
        sum += x[i] * y[i];
    return sum;
}

/* 16 bytes an entry */
double TUNED(dot)(const team *t, const double *x, const double *y) {
    size_t blocks = block_count(t->length);
#pragma omp parallel for schedule(static) num_threads(threads_for(t->length, t->threads))
    for (size_t block = 0; block < blocks; block++)
        t->partial[block] = dot_block(block_at(t, block), x, y);
    double sum = 0;
    for (size_t block = 0; block < blocks; block++)
        sum += t->partial[block];
    return sum;
}

/* 48 bytes an entry, and 8 for `with` */
dot_pair TUNED(step)(const team *t, double alpha, const double *d, const double *q, double *x,
                     double *r, const double *with) {
    dot_pair *partial = (dot_pair *)t->partial;
    size_t blocks = block_count(t->length);
#pragma omp parallel for schedule(static) num_threads(threads_for(t->length, t->threads))
    for (size_t block = 0; block < blocks; block++) {
        block_range b = block_at(t, block);
        double square = 0;
#pragma omp simd reduction(+ : square)
        for (size_t i = b.first; i < b.last; i++) {
            double next = r[i] - alpha * q[i];
            x[i] += alpha * d[i];
            r[i] = next;
            square += next * next;
        }
        partial[block] = (dot_pair){with ? dot_block(b, with, r) : 0, square};
    }
    return sum_in_order(partial, blocks);
}

/* 8 bytes an entry */
value_range TUNED(extent)(const team *t, const double *x) {
    double least = INFINITY, greatest = -INFINITY;
#pragma omp parallel for simd schedule(static) reduction(min                                       \
                                                         : least) reduction(max                    \
                                                                            : greatest)            \
    num_threads(threads_for(t->length, t->threads))
    for (size_t i = 0; i < t->length; i++) {
        double low = x[i] != 0 ? x[i] : INFINITY, high = x[i] != 0 ? x[i] : -INFINITY;
        least = low < least ? low : least;
        greatest = high > greatest ? high : greatest;
    }
    return (value_range){least, greatest};
}

/* 8 count bytes an entry: a block of every vector stays in cache for all its products. */
void TUNED(gram)(const team *t, int count, const double *const *x, double *gram) {
    size_t blocks = block_count(t->length);
#pragma omp parallel for schedule(static) num_threads(threads_for(t->length, t->threads))
    for (size_t block = 0; block < blocks; block++)
        for (int i = 0; i < count; i++)
            for (int j = 0; j <= i; j++)
                t->partial[block * GRAM_ENTRIES + (size_t)(i * count + j)] =
                    dot_block(block_at(t, block), x[i], x[j]);
    for (int i = 0; i < count; i++)
        for (int j = 0; j <= i; j++) {
            gram[i * count + j] = 0;
            for (size_t block = 0; block < blocks; block++)
                gram[i * count + j] += t->partial[block * GRAM_ENTRIES + (size_t)(i * count + j)];
        }
}

/* 8 (count + 1) bytes an entry */
void TUNED(dots)(const team *t, int count, const double *const *x, const double *w,
                 double *products) {
    size_t blocks = block_count(t->length);
#pragma omp parallel for schedule(static) num_threads(threads_for(t->length, t->threads))
    for (size_t block = 0; block < blocks; block++)
        for (int k = 0; k < count; k++)
            t->partial[block * MAX_DEGREE + (size_t)k] = dot_block(block_at(t, block), x[k], w);
    for (int k = 0; k < count; k++) {
        products[k] = 0;
        for (size_t block = 0; block < blocks; block++)
            products[k] += t->partial[block * MAX_DEGREE + (size_t)k];
    }
}

dot_pair TUNED(dots_on)(const team *t, const double *y, const double *with) {
    double products[2] = {0, 0};
    if (with)
        TUNED(dots)(t, 2, (const double *[]){with, y}, y, products);
    return (dot_pair){products[0], products[1]};
}
