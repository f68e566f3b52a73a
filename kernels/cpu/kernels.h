/* The loops beneath the CPU back end, which has one reference set and several tuned ones. */
#pragma once

#include "kernels/cpu/cpu.h"
#include "kernels/cpu/sliced_rows.h"
#include "kernels/threads.h"

/* Sums are taken over fixed pieces (blocks of a vector, lines of a grid) and the pieces added in
 * order, so that they do not depend on which thread took which piece. */
enum { BLOCK_LENGTH = 2048, GRAM_ENTRIES = (MAX_DEGREE + 1) * (MAX_DEGREE + 1) };

/* The lines that a thread keeps at hand during a multigrid sweep, and the slack at their ends. */
enum { CYCLE_SCRATCH_LINES = 20, CYCLE_SCRATCH_MARGIN = 16 };

typedef struct {
    double cross, square;
} dot_pair;

typedef struct {
    size_t length;
    int threads;
    double *partial; /* GRAM_ENTRIES for each block */
} team;

typedef struct {
    float *b, *smoothed, *x;
} level_vectors;

struct linear_map {
    map_source source;
    dot_pair *line_dots; /* one for each line of a grid */
    level_vectors level[MULTIGRID_MAX_LEVELS];
    level_vectors aggregates[ALGEBRAIC_MAX_LEVELS];
    int products;       /* so far, until it is sliced */
    sliced_rows slices; /* of compressed rows, unless they pad too much */
    double *of_patches; /* for its exchange */
    float *scratch;     /* CYCLE_SCRATCH_LINES lines for each thread */
};

/* y = map x. Returns with . y and y . y; with `with` NULL, neither is wanted. */
typedef dot_pair map_kernel(const team *t, const linear_map *map, const double *x, double *y,
                            const double *with);

/* Three sums y = sum of weight[j] * x[j], for j from 0 to `count`, whose x[0] is y itself. */
enum { POLYNOMIAL_SUMS = 3 };
typedef struct {
    int count;
    double *y[POLYNOMIAL_SUMS];
    const double *x[POLYNOMIAL_SUMS][MAX_DEGREE + 1];
    double weight[POLYNOMIAL_SUMS][MAX_DEGREE + 1];
} polynomial_update;

struct cpu_kernels {
    const char *name;
    /* y = sum of weight[k] * x[k], for count <= MAX_DEGREE + 1; y may be among the first three */
    void (*combine)(const team *t, double *y, int count, const double *weight,
                    const double *const *x);
    double (*dot)(const team *t, const double *x, const double *y);
    /* x += alpha d, r -= alpha q. Returns with . r and r . r; `with` may be NULL. */
    dot_pair (*step)(const team *t, double alpha, const double *d, const double *q, double *x,
                     double *r, const double *with);
    /* Takes the sums in order. Returns with . y and y . y of the second. */
    dot_pair (*polynomial_step)(const team *t, const polynomial_update *p, const double *with);
    /* Over the nonzero entries: infinity down to minus infinity when there are none. */
    value_range (*extent)(const team *t, const double *x);
    /* The lower triangle of gram[i * count + j] = x[i] . x[j] */
    void (*gram)(const team *t, int count, const double *const *x, double *gram);
    /* products[k] = x[k] . w, for count <= MAX_DEGREE */
    void (*dots)(const team *t, int count, const double *const *x, const double *w,
                 double *products);
    map_kernel *apply[MAP_KINDS];
    host_assembler *assemble;
};

static inline size_t block_count(size_t length) {
    return (length + BLOCK_LENGTH - 1) / BLOCK_LENGTH;
}

static inline size_t cycle_scratch_stride(const grid_layout *layout) {
    return ((size_t)layout->rows / CYCLE_SCRATCH_MARGIN + 3) * CYCLE_SCRATCH_MARGIN;
}

/* Before the element loop, a share of what it adds to; and after it. */
void clear_targets(const weak_form *form, const assembly *pass, double *residual, thread_share own);
void remove_constrained(const weak_form *form, const assembly *pass, double *residual);
host_assembler reference_assemble;

/* Sequential by nature, so the reference and the tuned sets share them. */
void solve_csr_factors(const csr *factors, const double *x, double *y);
void solve_last_level(const multigrid *hierarchy, const float *b, float *x);
void solve_last_aggregates(const algebraic *hierarchy, const float *b, float *x);

/* vectors[0].x = cycle(vectors[0].b), one whole pass after another. */
void reference_cycle(const multigrid *hierarchy, const level_vectors *vectors);
void reference_algebraic_cycle(const algebraic *hierarchy, int level, const level_vectors *vectors);
void reference_strip_cycle(const linear_map *map, int level);
