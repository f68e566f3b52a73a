/* Products with a matrix, each fused with its dot products. */
#include "kernels/cpu/tuned/tuned.h"

static dot_pair stencil_line(stencil a, const grid_line *line, const double *x, double *y,
                             const double *with) {
    const ptrdiff_t here = line->origin, own = line->shared, west = line[-1].shared;
    const double *xw = x + line[-1].origin, *xc = x + here, *xe = x + line[1].origin;
    const ptrdiff_t first = line->swept.first, last = line->swept.last;
#pragma omp simd
    for (ptrdiff_t j = first; j < last; j++)
        y[here + j] = STENCIL_PRODUCT(a, own, west, xw, xc, xe, j);
    return dots_over(y, with, (size_t)(here + first), (size_t)(here + last));
}

/* 16 bytes a node for x and y, and 40 for the coefficients of a line that does not repeat */
dot_pair TUNED(apply_stencil)(const team *t, const linear_map *map, const double *x, double *y,
                              const double *with) {
    const stencil *a = map->source.on_grid;
    const grid_layout *grid = a->layout;
#pragma omp parallel num_threads(threads_for(t->length, t->threads))
    {
        const line_range own = thread_lines(grid);
        for (int i = own.first; i < own.last; i++)
            map->line_dots[i] = stencil_line(*a, &grid->line[i], x, y, with);
    }
    return sum_in_order(map->line_dots, (size_t)grid->lines);
}

/* 12 bytes an entry of the matrix and 20 a row */
dot_pair TUNED(apply_csr)(const team *t, const linear_map *map, const double *x, double *y,
                          const double *with) {
    const csr a = *map->source.sparse;
    dot_pair *partial = (dot_pair *)t->partial;
    size_t blocks = block_count(t->length);
#pragma omp parallel for schedule(static) num_threads(threads_for(t->length, t->threads))
    for (size_t block = 0; block < blocks; block++) {
        block_range b = block_at(t, block);
        for (size_t i = b.first; i < b.last; i++) {
            const double own = a.row_sum ? x[i] : 0;
            double sum = a.row_sum ? a.row_sum[i] * own : 0;
            for (int k = a.start[i]; k < a.start[i + 1]; k++)
                sum += a.value[k] * (x[a.column[k]] - own);
            y[i] = sum;
        }
        partial[block] = dots_over(y, with, b.first, b.last);
    }
    return sum_in_order(partial, blocks);
}

/* 24 bytes an entry */
dot_pair TUNED(apply_diagonal)(const team *t, const linear_map *map, const double *x, double *y,
                               const double *with) {
    const double *diagonal = map->source.diagonal;
    dot_pair *partial = (dot_pair *)t->partial;
    size_t blocks = block_count(t->length);
#pragma omp parallel for schedule(static) num_threads(threads_for(t->length, t->threads))
    for (size_t block = 0; block < blocks; block++) {
        block_range b = block_at(t, block);
#pragma omp simd
        for (size_t i = b.first; i < b.last; i++)
            y[i] = diagonal[i] * x[i];
        partial[block] = dots_over(y, with, b.first, b.last);
    }
    return sum_in_order(partial, blocks);
}

typedef double run_vector
    __attribute__((vector_size(RUN_LENGTH * sizeof(double)), aligned(sizeof(double))));

static double pattern_row(const pattern_matrix *a, int p, const double *x) {
    run_vector even = {0}, odd = {0}; /* two sums, so that neither waits for the other */
    int run = a->start[p];
    for (; run + 1 < a->start[p + 1]; run += 2) {
        even +=
            *(const run_vector *)a->weight[run] * (*x - *(const run_vector *)(x + a->offset[run]));
        odd += *(const run_vector *)a->weight[run + 1] *
               (*x - *(const run_vector *)(x + a->offset[run + 1]));
    }
    if (run < a->start[p + 1])
        even +=
            *(const run_vector *)a->weight[run] * (*x - *(const run_vector *)(x + a->offset[run]));
    even += odd;
    return ((even[0] + even[4]) + (even[2] + even[6])) +
           ((even[1] + even[5]) + (even[3] + even[7]));
}

/* 20 bytes a row; the arithmetic rules. */
dot_pair TUNED(apply_patterns)(const team *t, const linear_map *map, const double *x, double *y,
                               const double *with) {
    const pattern_matrix *a = map->source.patterns;
    dot_pair *partial = (dot_pair *)t->partial;
    size_t blocks = block_count(t->length);
#pragma omp parallel for schedule(dynamic) num_threads(threads_for(8 * t->length, t->threads))
    for (size_t block = 0; block < blocks; block++) {
        block_range b = block_at(t, block);
        for (size_t i = b.first; i < b.last; i++)
            y[i] = a->pattern[i] == NO_PATTERN ? 0 : pattern_row(a, a->pattern[i], x + i);
        partial[block] = dots_over(y, with, b.first, b.last);
    }
    return sum_in_order(partial, blocks);
}
