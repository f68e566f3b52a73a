/* Conjugate gradients (Hestenes and Stiefel, 1952), for A and M symmetric positive definite. */
#include "host/krylov/method.h"

enum { RZ = FIRST_METHOD_SCALAR, RZ_OLD, DQ };
enum { D, Q, WORK_VECTORS };

static krylov_cost cost(method_shape shape, bool preconditioned) {
    (void)shape, (void)preconditioned;
    return (krylov_cost){.work_vectors = WORK_VECTORS, .products = 1};
}

static void start(const krylov *k) {
    vec_zero(k, work(k, D));
    let(k, RZ_OLD, constant(1));
}

static void iterate(const krylov *k) {
    vector r = k->r, d = work(k, D), q = work(k, Q);
    vector z = k->m ? q : r; /* z is dead before q is written */
    scalar rz = k->m ? RZ : RR;
    if (k->m)
        map_apply(k, k->m, r, z, dot_with(r, RZ)); /* z = M^-1 r                 */
    vec_add(k, d, z, ratio(rz, RZ_OLD), d);        /* d = z + beta d             */
    let(k, RZ_OLD, value_of(rz));
    map_apply(k, k->a, d, q, dot_with(d, DQ));        /* q = A d                    */
    take_step(k, ratio(RZ_OLD, DQ), d, q, no_dots()); /* x += alpha d, r -= alpha q */
}

const krylov_method method_cg = {
    .name = "cg",
    .title = "CG",
    .needs_symmetry = true,
    .cost = cost,
    .start = start,
    .iterate = iterate,
};
