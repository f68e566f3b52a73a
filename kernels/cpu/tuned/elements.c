/* Element by element, with the threads sharing each group. */

#include "kernels/cpu/tuned/tuned.h"

static int threads_over(const team *t, const element_order *order) {
    return order->sequential
               ? 1
               : threads_for(8 * (size_t)order->count / (size_t)(order->groups + 1), t->threads);
}

/* y = d x, entry by entry, inside a parallel region */
static void scale(const team *t, const double *d, const double *x, double *y) {
#pragma omp for simd schedule(static)
    for (size_t i = 0; i < t->length; i++)
        y[i] = d[i] * x[i];
}

/* 160 bytes a quadrilateral and about 100 a node */
dot_pair TUNED(apply_elements)(const team *t, const linear_map *map, const double *x, double *y,
                               const double *with) {
    const element_matrix *a = map->source.elements;
    const int *start = a->order.group_start;
#pragma omp parallel num_threads(threads_over(t, &a->order))
    {
        scale(t, a->row_sum, x, y);
        for (int group = 0; group < a->order.groups; group++) {
#pragma omp for schedule(static)
            for (int e = start[group]; e < start[group + 1]; e++)
                act_with_element(&a->order, a->entry, (size_t)e, ADD_PRODUCT, x, y);
        }
    }
    return TUNED(dots_on)(t, y, with);
}

/* 320 bytes a quadrilateral and about 200 a node */
dot_pair TUNED(apply_element_factors)(const team *t, const linear_map *map, const double *x,
                                      double *y, const double *with) {
    const element_factors *m = map->source.element_inverse;
    const int *start = m->order->group_start;
#pragma omp parallel num_threads(threads_over(t, m->order))
    {
        scale(t, m->scale, x, y);
        for (int group = 0; group < m->order->groups; group++) {
#pragma omp for schedule(static)
            for (int e = start[group]; e < start[group + 1]; e++)
                act_with_element(m->order, m->g, (size_t)e, MULTIPLY, y, y);
        }
        scale(t, m->middle, y, y);
        for (int group = m->order->groups - 1; group >= 0; group--) {
#pragma omp for schedule(static)
            for (int e = start[group + 1] - 1; e >= start[group]; e--)
                act_with_element(m->order, m->g, (size_t)e, MULTIPLY_TRANSPOSED, y, y);
        }
        scale(t, m->scale, y, y);
    }
    return TUNED(dots_on)(t, y, with);
}
