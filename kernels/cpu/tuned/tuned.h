/* The threaded, fused kernels. This folder is compiled once for each instruction set, with
 * -DISA=name, and TUNED keeps the copies' symbols apart. */
#pragma once

#include "kernels/cpu/kernels.h"
#include "kernels/threads.h"

#ifndef ISA
#define ISA baseline
#endif
#define JOIN_NAMES(name, isa) name##_##isa
#define NAME_FOR(name, isa) JOIN_NAMES(name, isa)
#define TUNED(name) NAME_FOR(name, ISA)

void TUNED(combine)(const team *t, double *y, int count, const double *weight,
                    const double *const *x);
double TUNED(dot)(const team *t, const double *x, const double *y);
dot_pair TUNED(step)(const team *t, double alpha, const double *d, const double *q, double *x,
                     double *r, const double *with);
dot_pair TUNED(polynomial_step)(const team *t, const polynomial_update *p, const double *with);
value_range TUNED(extent)(const team *t, const double *x);
void TUNED(gram)(const team *t, int count, const double *const *x, double *gram);
void TUNED(dots)(const team *t, int count, const double *const *x, const double *w,
                 double *products);
/* with . y and y . y, in a pass of their own */
dot_pair TUNED(dots_on)(const team *t, const double *y, const double *with);

map_kernel TUNED(apply_stencil), TUNED(apply_csr), TUNED(apply_diagonal),
    TUNED(apply_stencil_factors), TUNED(apply_csr_factors), TUNED(apply_multigrid),
    TUNED(apply_algebraic), TUNED(apply_elements), TUNED(apply_element_factors),
    TUNED(apply_patterns), TUNED(apply_nonsymmetric_stencil), TUNED(apply_strips),
    TUNED(apply_strip_multigrid);
/* v->x = cycle(v->b), without the hierarchy's scale */
void TUNED(algebraic_cycle)(const team *t, const algebraic *h, const level_vectors *v);
host_assembler TUNED(assemble);

#if defined(__AVX512F__)
#define SIMD_BYTES 64
#elif defined(__AVX2__)
#define SIMD_BYTES 32
#else
#define SIMD_BYTES 16
#endif

typedef float floats __attribute__((vector_size(SIMD_BYTES), aligned(sizeof(float))));
typedef double doubles __attribute__((vector_size(SIMD_BYTES), aligned(sizeof(double))));
enum { FLOAT_LANES = SIMD_BYTES / sizeof(float), DOUBLE_LANES = SIMD_BYTES / sizeof(double) };
#define FLOATS(array, index) (*(floats *)((array) + (index)))
#define DOUBLES(array, index) (*(doubles *)((array) + (index)))

static inline double sum_of_lanes(doubles v) {
    double sum = 0;
    for (int lane = 0; lane < DOUBLE_LANES; lane++)
        sum += v[lane];
    return sum;
}

typedef struct {
    size_t first, last;
} block_range;

static inline block_range block_at(const team *t, size_t block) {
    size_t first = block * BLOCK_LENGTH, last = first + BLOCK_LENGTH;
    return (block_range){first, last < t->length ? last : t->length};
}

/* Runs a statement for each `block` of the team's vectors. */
#define FOR_EACH_BLOCK(t, ...)                                                                     \
    ON_THREADS(threads_for((t)->length, (t)->threads),                                             \
               const index_range blocks = share_of(block_count((t)->length), own);                 \
               for (size_t block = blocks.first; block < blocks.last; block++) __VA_ARGS__)

static inline dot_pair sum_in_order(const dot_pair *piece, size_t count) {
    dot_pair sum = {0, 0};
    for (size_t k = 0; k < count; k++) {
        sum.cross += piece[k].cross;
        sum.square += piece[k].square;
    }
    return sum;
}

/* with . y and y . y over one piece, while it is still in the first-level cache. */
static inline dot_pair dots_over(const double *y, const double *with, size_t first, size_t last) {
    double cross = 0, square = 0;
    if (with) {
#pragma omp simd reduction(+ : cross, square)
        for (size_t i = first; i < last; i++) {
            cross += with[i] * y[i];
            square += y[i] * y[i];
        }
    }
    return (dot_pair){cross, square};
}
