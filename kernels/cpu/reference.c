/* Each kernel in its plainest form: one thread, no fusing, no reliance on padding. */

#include "kernels/cpu/kernels.h"

#include <string.h>

static void combine(const team *t, double *y, int count, const double *weight,
                    const double *const *x) {
    for (size_t i = 0; i < t->length; i++) {
        double sum = 0;
        for (int k = 0; k < count; k++)
            sum += weight[k] * x[k][i];
        y[i] = sum;
    }
}

static double dot(const team *t, const double *x, const double *y) {
    double sum = 0;
    for (size_t i = 0; i < t->length; i++)
        sum += x[i] * y[i];
    return sum;
}

static dot_pair dots_on(const team *t, const double *y, const double *with) {
    return (dot_pair){with ? dot(t, with, y) : 0, dot(t, y, y)};
}

static dot_pair step(const team *t, double alpha, const double *d, const double *q, double *x,
                     double *r, const double *with) {
    for (size_t i = 0; i < t->length; i++) {
        x[i] += alpha * d[i];
        r[i] -= alpha * q[i];
    }
    return dots_on(t, r, with);
}

static dot_pair polynomial_step(const team *t, const polynomial_update *p, const double *with) {
    for (int k = 0; k < POLYNOMIAL_SUMS; k++)
        combine(t, p->y[k], p->count + 1, p->weight[k], p->x[k]);
    return dots_on(t, p->y[1], with);
}

static value_range extent(const team *t, const double *x) {
    value_range range = {INFINITY, -INFINITY};
    for (size_t i = 0; i < t->length; i++)
        if (x[i] != 0)
            range = (value_range){fmin(range.least, x[i]), fmax(range.greatest, x[i])};
    return range;
}

static void gram(const team *t, int count, const double *const *x, double *products) {
    for (int i = 0; i < count; i++)
        for (int j = 0; j <= i; j++)
            products[i * count + j] = dot(t, x[i], x[j]);
}

static dot_pair apply_stencil(const team *t, const linear_map *map, const double *x, double *y,
                              const double *with) {
    const stencil *a = map->source.on_grid;
    const grid_layout *grid = a->layout;
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            size_t p = layout_dof(grid, i, j);
            stencil_row s = stencil_row_at(a, i, j);
            y[p] = s.row_sum * x[p];
            for (int di = -1; di <= 1; di++)
                for (int dj = -1; dj <= 1; dj++)
                    y[p] += s.c[1 + di][1 + dj] * (x[p] - x[layout_dof(grid, i + di, j + dj)]);
        }
    return dots_on(t, y, with);
}

static dot_pair apply_nonsymmetric_stencil(const team *t, const linear_map *map, const double *x,
                                           double *y, const double *with) {
    const nonsymmetric_stencil *a = map->source.whole_grid;
    const grid_layout *grid = a->symmetric->layout;
    (void)apply_stencil(t, &(linear_map){.source.on_grid = a->symmetric}, x, y, NULL);
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++)
            for (int k = 0; k < 9; k++)
                y[layout_dof(grid, i, j)] += a->rest[k / 3][k % 3][layout_dof(grid, i, j)] *
                                             x[layout_dof(grid, i + k / 3 - 1, j + k % 3 - 1)];
    return dots_on(t, y, with);
}

static dot_pair apply_csr(const team *t, const linear_map *map, const double *x, double *y,
                          const double *with) {
    const csr *a = map->source.sparse;
    for (int i = 0; i < a->rows; i++) {
        y[i] = a->row_sum ? a->row_sum[i] * x[i] : 0;
        for (int k = a->start[i]; k < a->start[i + 1]; k++)
            y[i] += a->value[k] * (x[a->column[k]] - (a->row_sum ? x[i] : 0));
    }
    return dots_on(t, y, with);
}

static dot_pair apply_diagonal(const team *t, const linear_map *map, const double *x, double *y,
                               const double *with) {
    for (size_t i = 0; i < t->length; i++)
        y[i] = map->source.diagonal[i] * x[i];
    return dots_on(t, y, with);
}

/* The sum of c_pq y_q over the four neighbours that come after (sign 1) or before (-1) a node. */
static double coupled_sum(const stencil *f, const double *y, int i, int j, int sign) {
    static const int later[4][2] = {{0, 1}, {1, -1}, {1, 0}, {1, 1}};
    double sum = 0;
    for (int k = 0; k < 4; k++) {
        int di = sign * later[k][0], dj = sign * later[k][1];
        sum += *stencil_coupling(f, i, j, di, dj) * y[layout_dof(f->layout, i + di, j + dj)];
    }
    return sum;
}

static dot_pair apply_stencil_factors(const team *t, const linear_map *map, const double *x,
                                      double *y, const double *with) {
    const stencil *f = map->source.on_grid;
    const grid_layout *grid = f->layout;
    memset(y, 0, t->length * sizeof *y);
    for (int i = 0; i < grid->lines; i++) /* y = L^-1 x */
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++)
            y[layout_dof(grid, i, j)] = x[layout_dof(grid, i, j)] + coupled_sum(f, y, i, j, -1);
    for (int i = grid->lines - 1; i >= 0; i--) /* y = L'^-1 D^-1 y */
        for (int j = grid->line[i].nodes.last - 1; j >= grid->line[i].nodes.first; j--) {
            size_t p = layout_dof(grid, i, j);
            y[p] = f->row_sum[p] * y[p] + coupled_sum(f, y, i, j, 1);
        }
    return dots_on(t, y, with);
}

static dot_pair apply_csr_factors(const team *t, const linear_map *map, const double *x, double *y,
                                  const double *with) {
    solve_csr_factors(map->source.sparse, x, y);
    return dots_on(t, y, with);
}

static dot_pair apply_multigrid(const team *t, const linear_map *map, const double *x, double *y,
                                const double *with) {
    for (size_t i = 0; i < t->length; i++)
        map->level[0].b[i] = (float)x[i];
    reference_cycle(map->source.hierarchy, map->level);
    for (size_t i = 0; i < t->length; i++)
        y[i] = map->level[0].x[i];
    return dots_on(t, y, with);
}

static dot_pair apply_algebraic(const team *t, const linear_map *map, const double *x, double *y,
                                const double *with) {
    for (size_t i = 0; i < t->length; i++)
        map->aggregates[0].b[i] = (float)x[i];
    reference_algebraic_cycle(map->source.aggregates, 0, map->aggregates);
    for (size_t i = 0; i < t->length; i++)
        y[i] = map->source.aggregates->scale * map->aggregates[0].x[i];
    return dots_on(t, y, with);
}

static dot_pair apply_strips(const team *t, const linear_map *map, const double *x, double *y,
                             const double *with) {
    const strip_matrix *a = map->source.strips;
    for (size_t p = 0; p < t->length; p++) {
        const strip_block *block = block_of_dof(a, p);
        y[p] = block->entry[STENCIL_CENTRE][p % STRIP] * x[p];
        for (int k = 0; k < STENCIL_POINTS; k++)
            if (k != STENCIL_CENTRE)
                y[p] +=
                    block->entry[k][p % STRIP] *
                    (x[(size_t)neighbour_dof(&a->layout->neighbours[p / STRIP], k) + p % STRIP] -
                     x[p]);
    }
    return dots_on(t, y, with);
}

static dot_pair apply_strip_multigrid(const team *t, const linear_map *map, const double *x,
                                      double *y, const double *with) {
    for (size_t i = 0; i < t->length; i++)
        map->level[0].b[i] = (float)x[i];
    reference_strip_cycle(map, 0);
    for (size_t i = 0; i < t->length; i++)
        y[i] = map->level[0].x[i];
    return dots_on(t, y, with);
}

static dot_pair apply_elements(const team *t, const linear_map *map, const double *x, double *y,
                               const double *with) {
    const element_matrix *a = map->source.elements;
    for (size_t i = 0; i < t->length; i++)
        y[i] = a->row_sum[i] * x[i];
    for (int e = 0; e < a->order.count; e++)
        act_with_element(&a->order, a->entry, (size_t)e, ADD_PRODUCT, x, y);
    return dots_on(t, y, with);
}

static dot_pair apply_element_factors(const team *t, const linear_map *map, const double *x,
                                      double *y, const double *with) {
    const element_factors *m = map->source.element_inverse;
    for (size_t i = 0; i < t->length; i++)
        y[i] = m->scale[i] * x[i];
    for (int e = 0; e < m->order->count; e++)
        act_with_element(m->order, m->g, (size_t)e, MULTIPLY, y, y);
    for (size_t i = 0; i < t->length; i++)
        y[i] *= m->middle[i];
    for (int e = m->order->count - 1; e >= 0; e--)
        act_with_element(m->order, m->g, (size_t)e, MULTIPLY_TRANSPOSED, y, y);
    for (size_t i = 0; i < t->length; i++)
        y[i] *= m->scale[i];
    return dots_on(t, y, with);
}

static dot_pair apply_patterns(const team *t, const linear_map *map, const double *x, double *y,
                               const double *with) {
    const pattern_matrix *a = map->source.patterns;
    for (int i = 0; i < a->rows; i++) {
        const int p = a->pattern[i];
        y[i] = 0;
        for (int run = p == NO_PATTERN ? 0 : a->start[p]; p != NO_PATTERN && run < a->start[p + 1];
             run++)
            for (int k = 0; k < RUN_LENGTH; k++)
                y[i] += a->weight[run][k] * (x[i] - x[i + a->offset[run] + k]);
    }
    return dots_on(t, y, with);
}

static void dots(const team *t, int count, const double *const *x, const double *w,
                 double *products) {
    for (int k = 0; k < count; k++)
        products[k] = dot(t, x[k], w);
}

const cpu_kernels reference_kernels = {
    .name = "reference",
    .combine = combine,
    .dot = dot,
    .step = step,
    .polynomial_step = polynomial_step,
    .extent = extent,
    .gram = gram,
    .dots = dots,
    .apply = {[MAP_STENCIL] = apply_stencil,
              [MAP_CSR] = apply_csr,
              [MAP_DIAGONAL] = apply_diagonal,
              [MAP_STENCIL_FACTORS] = apply_stencil_factors,
              [MAP_CSR_FACTORS] = apply_csr_factors,
              [MAP_MULTIGRID] = apply_multigrid,
              [MAP_ALGEBRAIC] = apply_algebraic,
              [MAP_ELEMENTS] = apply_elements,
              [MAP_ELEMENT_FACTORS] = apply_element_factors,
              [MAP_PATTERNS] = apply_patterns,
              [MAP_NONSYMMETRIC_STENCIL] = apply_nonsymmetric_stencil,
              [MAP_STRIPS] = apply_strips,
              [MAP_STRIP_MULTIGRID] = apply_strip_multigrid},
    .assemble = reference_assemble,
};
