/* Conjugate gradients squared (Sonneveld, 1989): BiCG's residual polynomial applied twice. */
#include "host/krylov/method.h"
#include "host/support/random.h"
#include "kernels/memory.h"

enum { RHO = FIRST_METHOD_SCALAR, RHO_OLD, SIGMA };
enum { SHADOW, U, P, Q, V, HAT, WORK_VECTORS };

static krylov_cost cost(method_shape shape, bool preconditioned) {
    (void)shape;
    return (krylov_cost){.work_vectors = WORK_VECTORS - !preconditioned, .products = 2};
}

/* The polynomial is kept small only where the shadow has weight. An incomplete factorization has a
 * few outlying eigenvalues that a smooth residual all but lacks, and there the square grows until
 * no digit is left. A shadow of noise has weight everywhere. */
static void set_random_shadow(const krylov *k) {
    double *noise = array_unset(k->be->length, sizeof(double));
    if (!noise) {
        backend_lacks_memory(k->be);
        return;
    }
    uint64_t seed = 0;
    for (size_t p = 0; p < k->be->length; p++)
        noise[p] = random_signed(&seed);
    k->be->ops->store(k->be, noise, work(k, SHADOW));
    array_free(noise);
}

static void start(const krylov *k) {
    if (k->m)
        set_random_shadow(k);
    else
        vec_copy(k, work(k, SHADOW), k->r);
    vec_zero(k, work(k, P));
    vec_zero(k, work(k, Q));
    vec_dot(k, work(k, SHADOW), k->r, RHO);
    let(k, RHO_OLD, value_of(RHO));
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

const krylov_method method_cgs = {
    .name = "cgs", .title = "CGS", .cost = cost, .start = start, .iterate = iterate};
