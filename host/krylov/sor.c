/* Successive over-relaxation. A sweep is x += (D / omega + L)^-1 r, and that triangle stands in the
 * place of M. */
#include "host/krylov/method.h"

enum { CHANGE, Q, WORK_VECTORS };

static krylov_cost cost(method_shape shape, bool preconditioned) {
    (void)shape, (void)preconditioned;
    return (krylov_cost){.work_vectors = WORK_VECTORS, .products = 1};
}

static void start(const krylov *k) {
    (void)k;
}

static void iterate(const krylov *k) {
    vector change = precondition(k, k->m, k->r, work(k, CHANGE));
    map_apply(k, k->a, change, work(k, Q), no_dots());
    take_step(k, constant(1), change, work(k, Q), no_dots());
}

const krylov_method method_sor = {
    .name = "sor",
    .title = "SOR",
    .takes = TAKES_OMEGA,
    .cost = cost,
    .start = start,
    .iterate = iterate,
};
