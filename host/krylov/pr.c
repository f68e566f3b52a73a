/* Parabolic regularization with line search and BFGS updates (Hughes, Winget and Park, 1983), for A
 * and M symmetric positive definite. The direction is H r, where H is M^-1 after the limited-memory
 * updates (Nocedal, 1980) by the last few steps s_i and their images y_i = A s_i. */
#include "host/krylov/method.h"

enum { DR = FIRST_METHOD_SCALAR, YD, CURVATURE, SHARE = CURVATURE + MAX_PAIRS + 1 };
_Static_assert(SHARE + MAX_PAIRS + 1 <= SCALAR_COUNT, "two scalars for each pair");

/* One pair more than is remembered, for the step being made. */
static krylov_cost cost(method_shape shape, bool preconditioned) {
    (void)preconditioned;
    return (krylov_cost){2 * (shape.degree + 1), 1, sizeof(long)};
}

static void start(const krylov *k) {
    *(long *)k->state = 0;
}

static void iterate(const krylov *k) {
    const long now = (*(long *)k->state)++, ring = k->shape.degree + 1;
    const long oldest = now > k->shape.degree ? now - k->shape.degree : 0;
    const int own = (int)(now % ring);
    vector d = work(k, 2 * own), q = work(k, 2 * own + 1);

    vec_copy(k, q, k->r);
    for (long step = now - 1; step >= oldest; step--) { /* q -= (s . q / s . y) y */
        const int i = (int)(step % ring);
        vec_dot(k, work(k, 2 * i), q, SHARE + i);
        vec_add(k, q, q, minus(ratio(SHARE + i, CURVATURE + i)), work(k, 2 * i + 1));
    }
    if (precondition(k, k->m, q, d) != d) /* d = M^-1 q */
        vec_copy(k, d, q);
    for (long step = oldest; step < now; step++) { /* d += (s . q - y . d) / (s . y) s */
        const int i = (int)(step % ring);
        vec_dot(k, work(k, 2 * i + 1), d, YD);
        vec_add2(k, d, d, ratio(SHARE + i, CURVATURE + i), work(k, 2 * i),
                 minus(ratio(YD, CURVATURE + i)), work(k, 2 * i));
    }
    /* The update does not depend on a pair's scale, so d and q serve as they are. */
    map_apply(k, k->a, d, q, dot_with(d, CURVATURE + own));
    vec_dot(k, d, k->r, DR);
    take_step(k, ratio(DR, CURVATURE + own), d, q, no_dots());
}

const krylov_method method_pr = {
    .name = "pr",
    .title = "PR",
    .takes = TAKES_PAIRS,
    .needs_symmetry = true,
    .stepwise = true,
    .cost = cost,
    .start = start,
    .iterate = iterate,
};
