/* Solves with incomplete factors. On a grid, what a line takes from the finished line beside it is
 * vectorised, and only the recurrence along the line is left serial. */
#include "kernels/cpu/tuned/tuned.h"

/* y = L^-1 x on one line */
static void forward_line(stencil f, const grid_line *line, const double *x, double *y) {
    const ptrdiff_t here = line->origin, west = line[-1].origin;
    const ptrdiff_t first = line->swept.first, last = line->swept.last;
#pragma omp simd
    for (ptrdiff_t j = first; j < last; j++)
        y[here + j] = x[here + j] + f.east[west + j] * y[west + j] +
                      f.north_east[west + j - 1] * y[west + j - 1] +
                      f.south_east[west + j + 1] * y[west + j + 1];
    double below = 0;
    for (ptrdiff_t p = here + line->nodes.first; p < here + line->nodes.last; p++)
        y[p] = below = y[p] + f.north[p - 1] * below;
}

/* y = L'^-1 D^-1 y on one line */
static void backward_line(stencil f, const grid_line *line, double *y) {
    const ptrdiff_t here = line->origin, east = line[1].origin;
    const ptrdiff_t first = line->swept.first, last = line->swept.last;
#pragma omp simd
    for (ptrdiff_t j = first; j < last; j++)
        y[here + j] = f.leak[here + j] * y[here + j] + f.east[here + j] * y[east + j] +
                      f.north_east[here + j] * y[east + j + 1] +
                      f.south_east[here + j] * y[east + j - 1];
    double above = 0;
    for (ptrdiff_t p = here + line->nodes.last - 1; p >= here + line->nodes.first; p--)
        y[p] = above = y[p] + f.north[p] * above;
}

/* 104 bytes a node: nine coefficients, x, and y three times */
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
        dot_pair piece = dots_over(y, with, layout_slot(f->layout, i, lines[i].swept.first),
                                   layout_slot(f->layout, i, lines[i].swept.last));
        sum = (dot_pair){sum.cross + piece.cross, sum.square + piece.square};
    }
    return sum;
}

dot_pair TUNED(apply_csr_factors)(const team *t, const linear_map *map, const double *x, double *y,
                                  const double *with) {
    solve_csr_factors(map->source.sparse, x, y);
    return dots_over(y, with, 0, t->length);
}
