/* Products with a matrix, each fused with its dot products. */
#include "kernels/cpu/tuned/tuned.h"

/* Lines that repeat are taken several at once, which shares the loads of coefficients and of x. */
enum { GROUP = 4 };

static inline __attribute__((always_inline)) void stencil_lines(stencil a, const grid_line *line,
                                                                const int count, const double *x,
                                                                double *y, const double *with,
                                                                dot_pair *dots) {
    const ptrdiff_t own = line->shared, west = count > 1 ? own : line[-1].shared,
                    last = line->swept.last;
    const ptrdiff_t here = line->origin, stride = line[1].origin - here;
    const double *from[GROUP + 2];
    doubles cross[GROUP] = {{0}}, square[GROUP] = {{0}};
    for (int k = 0; k < count + 2; k++)
        from[k] = x + line[k - 1].origin;
    for (ptrdiff_t j = line->swept.first; j < last; j += DOUBLE_LANES) {
        doubles row[GROUP];
#pragma GCC unroll 4
        for (int k = 0; k < count; k++)
            row[k] = STENCIL_PRODUCT(DOUBLES, a, own, west, from[k], from[k + 1], from[k + 2], j);
#pragma GCC unroll 4
        for (int k = 0; k < count; k++) {
            cross[k] += DOUBLES(with + here + k * stride, j) * row[k];
            square[k] += row[k] * row[k];
            DOUBLES(y + here + k * stride, j) = row[k];
        }
    }
    for (int k = 0; k < count; k++)
        dots[k] = (dot_pair){sum_of_lanes(cross[k]), sum_of_lanes(square[k])};
}

/* Groups do not depend on the threads, so neither does the rounding. */
static void stencil_share(const linear_map *map, const double *x, double *y, const double *with,
                          thread_share own) {
    const stencil *a = map->source.on_grid;
    const grid_layout *grid = a->layout;
    const int size = grid->lines < 16 * GROUP ? 1 : GROUP;
    const line_range lines = thread_lines(grid, own);
    for (int first = (lines.first + size - 1) / size * size; first < lines.last; first += size) {
        if (size == GROUP && layout_repeats(grid, first, first + GROUP - 1))
            stencil_lines(*a, &grid->line[first], GROUP, x, y, with, &map->line_dots[first]);
        else
            for (int i = first; i < first + size && i < grid->lines; i++)
                stencil_lines(*a, &grid->line[i], 1, x, y, with, &map->line_dots[i]);
    }
}

/* 16 bytes a node for x and y, and 40 for the coefficients of a line that does not repeat */
dot_pair TUNED(apply_stencil)(const team *t, const linear_map *map, const double *x, double *y,
                              const double *with) {
    ON_THREADS(threads_for(t->length, t->threads), stencil_share(map, x, y, with ? with : x, own));
    return sum_in_order(map->line_dots, (size_t)map->source.on_grid->layout->lines);
}

static void nonsymmetric_share(const linear_map *map, const double *x, double *y,
                               const double *with, thread_share own) {
    typedef float narrow __attribute__((vector_size(SIMD_BYTES / 2), aligned(sizeof(float))));
    const nonsymmetric_stencil whole = *map->source.whole_grid;
    const stencil a = *whole.symmetric;
    const line_range lines = thread_lines(a.layout, own);
    for (int i = lines.first; i < lines.last; i++) {
        const grid_line *line = &a.layout->line[i];
        const ptrdiff_t here = line->origin, west = line[-1].origin, last = line->swept.last;
        const double *from[3] = {x + west, x + here, x + line[1].origin};
        for (ptrdiff_t j = line->swept.first; j < last; j += DOUBLE_LANES) {
            doubles row = STENCIL_PRODUCT(DOUBLES, a, here, west, from[0], from[1], from[2], j);
#pragma GCC unroll 9
            for (int k = 0; k < 9; k++)
                row += __builtin_convertvector(
                           *(const narrow *)(whole.rest[k / 3][k % 3] + here + j), doubles) *
                       DOUBLES(from[k / 3], j + k % 3 - 1);
            DOUBLES(y + here, j) = row;
        }
        map->line_dots[i] =
            dots_over(y, with, (size_t)(here + line->swept.first), (size_t)(here + last));
    }
}

/* 92 bytes a node */
dot_pair TUNED(apply_nonsymmetric_stencil)(const team *t, const linear_map *map, const double *x,
                                           double *y, const double *with) {
    ON_THREADS(threads_for(t->length, t->threads), nonsymmetric_share(map, x, y, with, own));
    return sum_in_order(map->line_dots, (size_t)map->source.whole_grid->symmetric->layout->lines);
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
