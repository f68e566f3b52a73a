/* The condition number by Hager's method, which climbs to the column of A^-1 with the largest sum
 * in a few solves. A is symmetric, so its transpose needs none of its own. */
#include "host/analysis/linear.h"
#include "kernels/memory.h"

#include <string.h>

enum { MOST_CLIMBS = 4, MOST_ITERATIONS = 200 };

/* Returns |A|, and marks each unknown with a 1. */
static double norm_and_unknowns(const stencil *a, double *marks) {
    const grid_layout *grid = a->layout;
    double norm = 0;
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            star s = stencil_star(a, i, j);
            marks[layout_slot(grid, i, j)] = star_l1_norm(&s) > 0;
            norm = fmax(norm, star_l1_norm(&s));
        }
    return norm;
}

/* v = A^-1 v, to a few digits. */
static bool invert(const linear_solver *s, vector b, vector x, double *v) {
    backend *be = s->space.be;
    krylov_run run = {s->space,
                      &method_cg,
                      b,
                      x,
                      NORM_EUCLIDEAN,
                      MOST_ITERATIONS,
                      MOST_ITERATIONS,
                      .watcher = s->settings.watcher};
    run.space.m = s->strong;
    run.watcher.tell = NULL;
    be->ops->store(be, v, b);
    vec_zero(&run.space, x);
    krylov_begin(&run);
    stop_reason reason = krylov_converge(&run, 1e-4);
    be->ops->fetch(be, x, v);
    return reason == STOP_TOLERANCE || reason == STOP_STAGNATED;
}

static size_t largest_at(const double *v, size_t length) {
    size_t at = 0;
    for (size_t k = 1; k < length; k++)
        at = fabs(v[k]) > fabs(v[at]) ? k : at;
    return at;
}

/* On entry v holds the signs of a first guess at that column. */
static double inverse_norm(const linear_solver *s, vector b, vector x, double *v) {
    const size_t length = s->space.be->length;
    double norm = 0;
    for (int climb = 0; climb < MOST_CLIMBS; climb++) {
        if (!invert(s, b, x, v))
            return NAN;
        size_t column = largest_at(v, length);
        if (fabs(v[column]) <= 1.001 * norm)
            break;
        memset(v, 0, length * sizeof *v);
        v[column] = 1;
        if (!invert(s, b, x, v))
            return NAN;
        double sum = 0, negative = 0;
        for (size_t k = 0; k < length; k++) {
            sum += fabs(v[k]);
            negative += fmax(-v[k], 0);
            v[k] = (v[k] > 0) - (v[k] < 0);
        }
        norm = fmax(norm, sum);
        if (climb == 0 && negative <= 1e-3 * sum)
            break; /* the signs are those that were guessed, as they are when heat only spreads */
    }
    return norm;
}

bool linear_condition_number(linear_solver *s, double *estimate, fault *f) {
    backend *be = s->space.be;
    if (!linear_prepare_strong(s, f))
        return false;
    double *v = array_new(be->length, sizeof *v);
    if (!v)
        return OUT_OF_MEMORY(f);
    vector block = be->ops->vectors_new(be, 2);
    if (block) {
        double norm = norm_and_unknowns(s->a, v);
        *estimate = norm * inverse_norm(s, block, vector_at(be, block, 1), v);
    }
    array_free(v);
    return linear_healthy(s, f);
}
