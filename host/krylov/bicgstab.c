/* BiCGSTAB (van der Vorst, 1992): a BiCG step, then a step that minimises the residual. */
#include "host/krylov/method.h"

enum { RHO = FIRST_METHOD_SCALAR, RHO_OLD, ALPHA, OMEGA, SIGMA, TS, TT };
enum { SHADOW, P, V, T, HAT, WORK_VECTORS };

static krylov_cost cost(method_shape shape, bool preconditioned) {
    (void)shape;
    return (krylov_cost){.work_vectors = WORK_VECTORS - !preconditioned, .products = 2};
}

static void start(const krylov *k) {
    vec_copy(k, work(k, SHADOW), k->r);
    vec_zero(k, work(k, P));
    vec_zero(k, work(k, V));
    let(k, RHO, value_of(RR));
    let(k, RHO_OLD, value_of(RR));
    let(k, ALPHA, constant(1));
    let(k, OMEGA, constant(1));
}

static void iterate(const krylov *k) {
    vector r = k->r, shadow = work(k, SHADOW), p = work(k, P), v = work(k, V), t = work(k, T);
    coefficient beta = times(ratio(RHO, RHO_OLD), ratio(ALPHA, OMEGA));
    coefficient beta_omega = times(ratio(RHO, RHO_OLD), value_of(ALPHA));

    vec_add2(k, p, r, beta, p, minus(beta_omega), v); /* p = r + beta (p - omega v) */
    vector hat = precondition(k, k->m, p, work(k, HAT));
    map_apply(k, k->a, hat, v, dot_with(shadow, SIGMA)); /* v = A M^-1 p               */
    let(k, ALPHA, ratio(RHO, SIGMA));
    let(k, RHO_OLD, value_of(RHO));
    take_step(k, value_of(ALPHA), hat, v, no_dots()); /* r becomes s = r - alpha v  */

    hat = precondition(k, k->m, r, work(k, HAT));
    map_apply(k, k->a, hat, t, (fused_dots){r, TS, TT}); /* t = A M^-1 s               */
    let(k, OMEGA, ratio(TS, TT));
    take_step(k, value_of(OMEGA), hat, t, dot_with(shadow, RHO));
}

const krylov_method method_bicgstab = {
    .name = "bicgstab",
    .title = "BiCGSTAB",
    .stabilised = true,
    .cost = cost,
    .start = start,
    .iterate = iterate,
};
