/* Solves with incomplete factors. On a grid, what a line takes from the finished line beside it is
 * vectorised, and only the recurrence along the line is left serial. */
#include "kernels/cpu/tuned/tuned.h"

/* y_k += c_k y_(k-1), for an even count of k, up or down. Taken in pairs, only every other entry
 * waits for the one before. */
static inline void recur(double *y, const double *c, ptrdiff_t count, ptrdiff_t step) {
    double carried = 0;
    for (ptrdiff_t k = 0; k != count * step; k += 2 * step) {
        const double first = y[k], second = y[k + step] + c[k + step] * first;
        y[k] = first + c[k] * carried;
        y[k + step] = carried = second + (c[k + step] * c[k]) * carried;
    }
}

/* y = L^-1 x on one line */
static void forward_line(stencil f, const grid_line *line, const double *x, double *y) {
    const ptrdiff_t here = line->origin, west = line[-1].origin, theirs = line[-1].shared;
    const ptrdiff_t first = line->swept.first, last = line->swept.last;
#pragma omp simd
    for (ptrdiff_t j = first; j < last; j++)
        y[here + j] = x[here + j] + f.east[theirs + j] * y[west + j] +
                      f.north_east[theirs + j - 1] * y[west + j - 1] +
                      f.south_east[theirs + j + 1] * y[west + j + 1];
    recur(y + here + first, f.north + line->shared + first - 1, last - first, 1);
}

/* y = L'^-1 D^-1 y on one line */
static void backward_line(stencil f, const grid_line *line, double *y) {
    const ptrdiff_t here = line->origin, east = line[1].origin, own = line->shared;
    const ptrdiff_t first = line->swept.first, last = line->swept.last;
#pragma omp simd
    for (ptrdiff_t j = first; j < last; j++)
        y[here + j] = f.row_sum[own + j] * y[here + j] + f.east[own + j] * y[east + j] +
                      f.north_east[own + j] * y[east + j + 1] +
                      f.south_east[own + j] * y[east + j - 1];
    recur(y + here + last - 1, f.north + own + last - 1, last - first, -1);
}

/* 32 bytes a node for x and y, and 72 for the coefficients of a line that does not repeat */
dot_pair TUNED(apply_stencil_factors)(const team *t, const linear_map *map, const double *x,
                                      double *y, const double *with) {
    (void)t;
    const stencil *f = map->source.on_grid;
    const grid_line *lines = f->layout->line;
    for (int i = 0; i < f->layout->lines; i++)
        forward_line(*f, &lines[i], x, y);
    dot_pair sum = {0, 0};
    for (int i = f->layout->lines - 1; i >= 0; i--) {
        backward_line(*f, &lines[i], y);
        dot_pair piece = dots_over(y, with, layout_dof(f->layout, i, lines[i].swept.first),
                                   layout_dof(f->layout, i, lines[i].swept.last));
        sum = (dot_pair){sum.cross + piece.cross, sum.square + piece.square};
    }
    return sum;
}

dot_pair TUNED(apply_csr_factors)(const team *t, const linear_map *map, const double *x, double *y,
                                  const double *with) {
    solve_csr_factors(map->source.sparse, x, y);
    return dots_over(y, with, 0, t->length);
}
