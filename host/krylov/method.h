/* What a Krylov method is, and the algebra that the methods are written in.
 *
 * A method only iterates: given x = 0 and r, it moves x towards A^-1 r and keeps r the residual.
 * Stopping, restarting and checking belong to host/krylov/run.h. Preconditioning is from the right,
 * so r is always the residual of the system itself. */
#pragma once

#include "kernels/backend.h"

enum { MAX_RESTART = 1000, MAX_AUGMENT = 30, MAX_PAIRS = 24 };

typedef struct {
    int degree; /* the l of BiCGSTAB(l), GMRES's restart, or PR's BFGS pairs */
    int augment;
} method_shape;

typedef struct {
    backend *be;
    linear_map *a, *a_transposed;
    linear_map *m, *m_transposed; /* M^-1, or NULL for the identity */
    method_shape shape;
    vector x, r; /* one block: x, r, then the work vectors */
    int work_vectors;
    void *state; /* on the host, for a stepwise method */
} krylov;

/* r . r, which every iteration leaves up to date. A method numbers its own scalars from
 * FIRST_METHOD_SCALAR. */
enum { RR = 1, FIRST_METHOD_SCALAR = PROBE + 2 };

typedef struct {
    int work_vectors;
    int products; /* with A or its transpose, in one iteration */
    size_t state_bytes;
} krylov_cost;

/* The settings that a method has. */
enum { TAKES_DEGREE = 1, TAKES_RESTART = 2, TAKES_AUGMENT = 4, TAKES_OMEGA = 8, TAKES_PAIRS = 16 };

typedef struct {
    const char *name, *title;
    unsigned takes;
    bool needs_symmetry, needs_transpose;
    bool stepwise;   /* its iterations differ, or wait for the back end */
    bool stabilised; /* takes minimal-residual steps */
    krylov_cost (*cost)(method_shape shape, bool preconditioned);
    void (*start)(const krylov *k);
    void (*iterate)(const krylov *k);
    void (*finish)(const krylov *k); /* brings x up to date; NULL when it always is */
} krylov_method;

/* Ends with NULL. */
extern const krylov_method *const krylov_methods[];
extern const krylov_method method_cg, method_bicg, method_cgs, method_bicgstab, method_bicgstabl,
    method_gmres, method_lgmres, method_sor, method_pr;

static inline vector work(const krylov *k, int index) {
    return vector_at(k->be, k->r, 1 + index);
}

static inline coefficient constant(double value) {
    return (coefficient){.factor = value};
}

static inline coefficient value_of(scalar s) {
    return (coefficient){.factor = 1, .above = {s}};
}

static inline coefficient ratio(scalar above, scalar below) {
    return (coefficient){.factor = 1, .above = {above}, .below = {below}};
}

/* The product of two ratios. */
static inline coefficient times(coefficient a, coefficient b) {
    return (coefficient){a.factor * b.factor, {a.above[0], b.above[0]}, {a.below[0], b.below[0]}};
}

static inline coefficient minus(coefficient c) {
    c.factor = -c.factor;
    return c;
}

static inline fused_dots no_dots(void) {
    return (fused_dots){0};
}

static inline fused_dots dot_with(vector with, scalar cross) {
    return (fused_dots){.with = with, .cross = cross};
}

static inline void let(const krylov *k, scalar to, coefficient value) {
    k->be->ops->assign(k->be, to, value);
}

static inline void vec_dot(const krylov *k, vector x, vector y, scalar to) {
    k->be->ops->dot(k->be, x, y, to);
}

static inline void vec_zero(const krylov *k, vector y) {
    k->be->ops->combine(k->be, y, 0, NULL);
}

/* y = a x */
static inline void vec_scale(const krylov *k, vector y, coefficient a, vector x) {
    k->be->ops->combine(k->be, y, 1, (term[]){{a, x}});
}

static inline void vec_copy(const krylov *k, vector y, vector x) {
    vec_scale(k, y, constant(1), x);
}

/* y = x + b v */
static inline void vec_add(const krylov *k, vector y, vector x, coefficient b, vector v) {
    k->be->ops->combine(k->be, y, 2, (term[]){{constant(1), x}, {b, v}});
}

/* y = x + b v + c w */
static inline void vec_add2(const krylov *k, vector y, vector x, coefficient b, vector v,
                            coefficient c, vector w) {
    k->be->ops->combine(k->be, y, 3, (term[]){{constant(1), x}, {b, v}, {c, w}});
}

/* x += alpha d and r -= alpha q, where q = A d; then r . r and the dot that is asked for. */
static inline void take_step(const krylov *k, coefficient alpha, vector d, vector q,
                             fused_dots dots) {
    dots.square = RR;
    k->be->ops->step(k->be, alpha, d, q, k->x, k->r, dots);
}

static inline void map_apply(const krylov *k, linear_map *map, vector x, vector y,
                             fused_dots dots) {
    k->be->ops->apply(k->be, map, x, y, dots);
}

/* M^-1 x: in `into`, or x itself when m is the identity. */
static inline vector precondition(const krylov *k, linear_map *m, vector x, vector into) {
    if (!m)
        return x;
    map_apply(k, m, x, into, no_dots());
    return into;
}
