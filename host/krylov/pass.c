#include "host/krylov/pass.h"

static void iterate(void *context) {
    const pass *p = context;
    p->method->iterate(p->space);
}

void pass_start(pass *p, double r_norm, criterion measure, double target, double ceiling) {
    const krylov *k = p->space;
    /* A float preconditioner has little range to spare. A power of two changes no digit. */
    int exponent = ilogb(r_norm);
    p->scale = exponent < -40 || exponent > 40 ? ldexp(1, -exponent) : 1;
    if (p->scale != 1)
        vec_scale(k, k->r, constant(p->scale), k->r);
    let(k, RR, constant((p->scale * r_norm) * (p->scale * r_norm)));
    vec_zero(k, k->x);
    p->method->start(k);
    k->be->ops->loop(k->be,
                     &(loop_rule){iterate, p, measure == BY_MAX_CHANGE ? work(k, 0) : k->r, RR,
                                  measure == BY_RELATIVE_RESIDUAL ? NORM_EUCLIDEAN : NORM_MAX,
                                  p->scale * target, p->scale * ceiling, p->method->stepwise});
}

void pass_finish(const pass *p) {
    if (p->method->finish)
        p->method->finish(p->space);
}

void clear_work(const krylov *space) {
    for (int i = 0; i < space->work_vectors; i++)
        vec_zero(space, work(space, i));
}

double largest_entry(const krylov *space, vector v) {
    const value_range range = extent_of_vector(space->be, v);
    return fmax(fabs(range.least), fabs(range.greatest));
}

double vec_norm(const krylov *space, vector v) {
    double square = NAN;
    vec_dot(space, v, v, RR);
    space->be->ops->read(space->be, RR, 1, &square);
    return sqrt(square);
}

void measure_residual(krylov_run *run) {
    const krylov *k = &run->space;
    run->r_is_current = true;
    run->r_norm = vec_norm(k, k->r);
    if (run->criterion != BY_RELATIVE_RESIDUAL && isfinite(run->r_norm))
        run->residual = largest_entry(
            k, precondition(k, run->criterion == BY_MAX_CHANGE ? k->m : NULL, k->r, work(k, 0)));
    else
        run->residual = run->r_norm == 0 ? 0 : run->r_norm / run->b_norm;
}

void recompute_residual(krylov_run *run, vector x) {
    const krylov *k = &run->space;
    map_apply(k, k->a, x, k->r, no_dots());
    vec_add(k, k->r, run->b, constant(-1), k->r);
    run->products++;
    measure_residual(run);
}
