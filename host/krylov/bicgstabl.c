/* BiCGSTAB(l) (Sleijpen and Fokkema, 1993): l BiCG steps, then a residual minimised over a
 * polynomial of degree l. One iteration is the whole cycle.
 *
 * With B = A M^-1 the cycle holds r_j = B^j r and u_j = B^j u. It also carries the hatted vectors
 * M^-1 r_j and M^-1 u_j through the same updates, so that A r^_j = r_(j+1) to rounding whatever M
 * does. Applying M^-1 to the solution once at the end would be cheaper, but would leave the float
 * rounding of a multigrid cycle in the answer. */
#include "host/krylov/method.h"

enum { RHO = FIRST_METHOD_SCALAR, RHO_OLD, ALPHA, SIGMA, GAMMA };
_Static_assert(GAMMA + MAX_DEGREE <= SCALAR_COUNT, "room for the polynomial");

typedef struct {
    vector r[MAX_DEGREE + 1], u[MAX_DEGREE + 1], r_hat[MAX_DEGREE], u_hat[MAX_DEGREE], shadow;
} cycle_vectors;

static krylov_cost cost(method_shape shape, bool preconditioned) {
    const int l = shape.degree;
    return (krylov_cost){.work_vectors = (preconditioned ? 4 : 2) * l + 2, .products = 2 * l};
}

static cycle_vectors vectors_of(const krylov *k) {
    const int l = k->shape.degree;
    cycle_vectors v = {.shadow = work(k, 2 * l + 1)};
    for (int j = 0; j <= l; j++) {
        v.r[j] = vector_at(k->be, k->r, j);
        v.u[j] = work(k, l + j);
    }
    for (int j = 0; j < l; j++) {
        v.r_hat[j] = k->m ? work(k, 2 * l + 2 + j) : v.r[j];
        v.u_hat[j] = k->m ? work(k, 3 * l + 2 + j) : v.u[j];
    }
    return v;
}

static void start(const krylov *k) {
    cycle_vectors v = vectors_of(k);
    vec_copy(k, v.shadow, k->r);
    vec_zero(k, v.u[0]);
    let(k, RHO, value_of(RR));
    let(k, RHO_OLD, value_of(RR));
    let(k, ALPHA, constant(0));
}

/* On entry RHO is r_j . shadow. */
static void bicg_step(const krylov *k, const cycle_vectors *v, int j) {
    coefficient beta = times(ratio(RHO, RHO_OLD), value_of(ALPHA)), alpha = value_of(ALPHA);
    for (int i = 0; i <= j; i++) /* u_i = r_i - beta u_i */
        vec_add(k, v->u[i], v->r[i], minus(beta), v->u[i]);
    for (int i = 0; k->m && i < j; i++)
        vec_add(k, v->u_hat[i], v->r_hat[i], minus(beta), v->u_hat[i]);
    precondition(k, k->m, v->u[j], v->u_hat[j]);
    map_apply(k, k->a, v->u_hat[j], v->u[j + 1], dot_with(v->shadow, SIGMA)); /* u_(j+1) = B u_j */
    let(k, ALPHA, ratio(RHO, SIGMA));
    let(k, RHO_OLD, value_of(RHO));

    take_step(k, alpha, v->u_hat[0], v->u[1], no_dots());
    for (int i = 1; i <= j; i++) /* r_i -= alpha u_(i+1) */
        vec_add(k, v->r[i], v->r[i], minus(alpha), v->u[i + 1]);
    for (int i = 0; k->m && i < j; i++)
        vec_add(k, v->r_hat[i], v->r_hat[i], minus(alpha), v->u_hat[i + 1]);
    precondition(k, k->m, v->r[j], v->r_hat[j]);
    map_apply(k, k->a, v->r_hat[j], v->r[j + 1], /* r_(j+1) = B r_j */
              j + 1 < k->shape.degree ? dot_with(v->shadow, RHO) : no_dots());
}

static void iterate(const krylov *k) {
    const int l = k->shape.degree;
    const cycle_vectors v = vectors_of(k);
    backend *be = k->be;
    for (int j = 0; j < l; j++)
        bicg_step(k, &v, j);

    be->ops->least_squares(be, v.r[0], l, GAMMA);
    let(k, RHO_OLD, minus(times(value_of(GAMMA + l - 1), value_of(RHO_OLD))));
    be->ops->polynomial_step(be, &(polynomial_blocks){k->x, v.r_hat[0], v.r[0], v.u[0]}, l, GAMMA,
                             (fused_dots){v.shadow, RHO, RR});
}

const krylov_method method_bicgstabl = {
    .name = "bicgstabl",
    .title = "BiCGSTAB",
    .takes = TAKES_DEGREE,
    .stabilised = true,
    .cost = cost,
    .start = start,
    .iterate = iterate,
};
