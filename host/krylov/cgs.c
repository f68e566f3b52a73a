/* Conjugate gradients squared (Sonneveld, 1989): BiCG's residual polynomial applied twice. */
#include "host/krylov/method.h"

enum { RHO = FIRST_METHOD_SCALAR, RHO_OLD, SIGMA };
enum { SHADOW, U, P, Q, V, HAT, WORK_VECTORS };

static krylov_cost cost(method_shape shape, bool preconditioned) {
    (void)shape;
    return (krylov_cost){WORK_VECTORS - !preconditioned, 2};
}

static void start(const krylov *k) {
    vec_copy(k, work(k, SHADOW), k->r);
    vec_zero(k, work(k, P));
    vec_zero(k, work(k, Q));
    let(k, RHO, value_of(RR));
    let(k, RHO_OLD, value_of(RR));
}

static void iterate(const krylov *k) {
    vector shadow = work(k, SHADOW), u = work(k, U), p = work(k, P), q = work(k, Q), v = work(k, V);
    coefficient beta = ratio(RHO, RHO_OLD), alpha = ratio(RHO_OLD, SIGMA);

    vec_add(k, u, k->r, beta, q);                     /* u = r + beta q            */
    vec_add2(k, p, u, beta, q, times(beta, beta), p); /* p = u + beta (q + beta p) */
    let(k, RHO_OLD, value_of(RHO));
    vector hat = precondition(k, k->m, p, work(k, HAT));
    map_apply(k, k->a, hat, v, dot_with(shadow, SIGMA)); /* v = A M^-1 p              */

    vec_add(k, q, u, minus(alpha), v); /* q = u - alpha v           */
    vec_add(k, u, u, constant(1), q);
    hat = precondition(k, k->m, u, work(k, HAT));
    map_apply(k, k->a, hat, v, no_dots()); /* v = A M^-1 (u + q)        */
    take_step(k, alpha, hat, v, dot_with(shadow, RHO));
}

const krylov_method method_cgs = {"cgs", "CGS", .cost = cost, .start = start, .iterate = iterate};
