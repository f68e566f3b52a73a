/* Biconjugate gradients (Fletcher, 1976): CG's recurrences, with a shadow system in A'. */
#include "host/krylov/method.h"

enum { RHO = FIRST_METHOD_SCALAR, RHO_OLD, SIGMA };
enum { SHADOW_R, D, SHADOW_D, Q, WORK_VECTORS };

static krylov_cost cost(method_shape shape, bool preconditioned) {
    (void)shape, (void)preconditioned;
    return (krylov_cost){.work_vectors = WORK_VECTORS, .products = 2};
}

static void start(const krylov *k) {
    vec_copy(k, work(k, SHADOW_R), k->r);
    vec_zero(k, work(k, D));
    vec_zero(k, work(k, SHADOW_D));
    let(k, RHO_OLD, constant(1));
}

static void iterate(const krylov *k) {
    vector r = k->r, d = work(k, D), q = work(k, Q);
    vector shadow_r = work(k, SHADOW_R), shadow_d = work(k, SHADOW_D);
    coefficient beta = ratio(RHO, RHO_OLD), alpha = ratio(RHO, SIGMA);

    vector z = precondition(k, k->m, r, q); /* z = M^-1 r         */
    vec_dot(k, shadow_r, z, RHO);
    vec_add(k, d, z, beta, d);                         /* d = z + beta d     */
    z = precondition(k, k->m_transposed, shadow_r, q); /* z~ = M'^-1 r~      */
    vec_add(k, shadow_d, z, beta, shadow_d);           /* d~ = z~ + beta d~  */

    map_apply(k, k->a, d, q, dot_with(shadow_d, SIGMA)); /* q = A d            */
    take_step(k, alpha, d, q, no_dots());
    map_apply(k, k->a_transposed, shadow_d, q, no_dots()); /* q~ = A' d~         */
    vec_add(k, shadow_r, shadow_r, minus(alpha), q);       /* r~ -= alpha q~     */
    let(k, RHO_OLD, value_of(RHO));
}

const krylov_method method_bicg = {
    .name = "bicg",
    .title = "BiCG",
    .needs_transpose = true,
    .cost = cost,
    .start = start,
    .iterate = iterate,
};
