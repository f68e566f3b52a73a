#include "machine/scripts.h"

#include "host/assembly/weak_system.h"
#include "host/precond/precond.h"
#include "kernels/cpu/sliced_rows.h"
#include "kernels/memory.h"

enum { LAST = SCRIPT_VECTORS - 1, LOOP_ITERATIONS = 7 };
enum { A = FIRST_METHOD_SCALAR, B, C, GAMMA };

void script_updates(side *s) {
    vector *v = s->v;
    let(&s->k, A, constant(3));
    let(&s->k, B, constant(-7));
    vec_zero(&s->k, v[1]);
    vec_scale(&s->k, v[2], ratio(A, B), v[2]);
    vec_add(&s->k, v[4], v[3], times(ratio(A, B), value_of(A)), v[4]);
    vec_add2(&s->k, v[LAST], v[5], value_of(B), v[LAST], constant(0.5), v[7]);
}

void script_reductions(side *s) {
    backend *be = s->k.be;
    vec_dot(&s->k, s->v[0], s->v[1], A);
    vec_dot(&s->k, s->v[LAST], s->v[LAST], B);
    be->ops->extent(be, s->v[3], GAMMA);
    vec_zero(&s->k, s->v[LAST]);
    be->ops->extent(be, s->v[LAST], GAMMA + 2);
}

void script_steps(side *s) {
    backend *be = s->k.be;
    vector *v = s->v;
    be->ops->step(be, constant(0.3), v[0], v[1], v[2], v[3], (fused_dots){v[4], A, B});
    be->ops->step(be, ratio(A, B), v[5], v[6], v[LAST], v[5], (fused_dots){.square = C});
}

void script_polynomial(side *s) {
    backend *be = s->k.be;
    int degree = be->length > 100 ? MAX_DEGREE : 1;
    be->ops->least_squares(be, s->v[0], degree, GAMMA);
    degree = degree > 3 ? 3 : degree; /* to leave room for three blocks */
    be->ops->polynomial_step(be, &(polynomial_blocks){s->v[LAST], s->v[0], s->v[0], s->v[4]},
                             degree, GAMMA, (fused_dots){s->v[8], A, B});
    be->ops->polynomial_step(be, &(polynomial_blocks){s->v[LAST], s->v[6], s->v[0], s->v[3]}, 1,
                             GAMMA, (fused_dots){s->v[8], C, RR});
}

/* What comes back to the host is compared as scalars. */
void script_exchanges(side *s) {
    backend *be = s->k.be;
    double values[MAX_DEGREE] = {0};
    be->ops->project(be, s->v[0], MAX_DEGREE - 1, s->v[LAST], values);
    be->ops->accumulate(be, s->v[LAST], s->v[1], MAX_DEGREE - 1, values);
    be->ops->pick(be, s->v[LAST], (int[]){(int)be->length - 1, 0, (int)be->length / 2}, 3, values);
    be->ops->put(be, values, (int[]){(int)be->length - 1, 0}, be->length > 1 ? 2 : 1,
                 s->v[LAST - 1]);
    for (int j = 0; j < MAX_DEGREE; j++)
        let(&s->k, GAMMA + j, constant(values[j]));
}

void script_product(side *s) {
    map_apply(&s->k, s->k.a, s->v[0], s->v[1], (fused_dots){s->v[2], A, B});
    map_apply(&s->k, s->k.a, s->v[3], s->v[4], dot_with(s->v[3], C));
    map_apply(&s->k, s->k.a, s->v[5], s->v[LAST], no_dots());
}

/* Enough of them for compressed rows to be sliced. */
void script_many_products(side *s) {
    for (int k = 0; k <= PRODUCTS_BEFORE_SLICING / 3; k++)
        script_product(s);
}

/* On the device, where there is one. */
static void integrate(side *s, const assembly *pass, vector residual) {
    backend *be = s->k.be;
    const weak_form *form = &form_of(&s->assembled->system)->weak;
    if (!be->ops->device || !be->ops->device->assemble(be, form, pass, s->v[0], s->v[1], residual))
        be->ops->assemble(be, form, pass, s->v[0], s->v[1], residual);
}

/* Each sum is of sizes that are weighted by their places, so that no two can be mixed up. */
static void totals_and_reactions(side *s, assembly pass) {
    const weak_form *form = &form_of(&s->assembled->system)->weak;
    pass.totals = array_new(form->runs, sizeof *pass.totals);
    pass.reactions = array_new(form->constraints, sizeof *pass.reactions);
    pass.summarises = true;
    double sums[3] = {0};
    const bool has_room = pass.totals && pass.reactions;
    if (has_room)
        integrate(s, &pass, NULL);
    else
        backend_lacks_memory(s->k.be);
    for (size_t k = 0; has_room && k < form->runs; k++) {
        sums[0] += (double)(k + 1) * pass.totals[k].gross;
        sums[1] +=
            (double)(k + 1) * (pass.totals[k].field.integral + pass.totals[k].field.greatest);
    }
    for (size_t k = 0; has_room && k < form->constraints; k++)
        sums[2] += (double)(k + 1) * fabs(pass.reactions[k]);
    for (int k = 0; k < 3; k++)
        let(&s->k, A + k, constant(sums[k]));
    array_free(pass.totals);
    array_free(pass.reactions);
}

/* A residual and a Jacobian at a random field, which spans several pieces of every spline. The
 * matrix is compared by a product, after its values have been rewritten in place. */
void script_element_loop(side *s) {
    backend *be = s->k.be;
    weak_system *own = s->assembled->system.own;
    matrix_target target;
    if (be->ops->device)
        matrix_lay_out_on_device(s->jacobian, &own->of_domain.form, be);
    if (!matrix_prepare(s->jacobian, &own->of_domain.form, true, false, 1, &target)) {
        backend_lacks_memory(be);
        return;
    }
    const map_source whole = matrix_view(s->jacobian, true, false).a;
    linear_map *a = be->ops->map_new(be, whole);
    assembly pass = {.weight = {[GROUP_FLOW] = 1, [GROUP_ENERGY] = 0.3}};
    vec_scale(&s->k, s->v[0], constant(900), s->v[0]);
    integrate(s, &pass, s->v[2]);
    totals_and_reactions(s, pass);
    pass.matrix = &target;
    integrate(s, &pass, NULL);
    be->ops->map_refresh(be, a, whole);
    map_apply(&s->k, a, s->v[3], s->v[LAST], no_dots());
}

/* A device builds the first levels itself. */
void script_multigrid_set_up(side *s) {
    backend *be = s->k.be;
    const precond_type *type = s->matrix->kind == MAP_CSR ? &precond_amg : &precond_multigrid;
    preconditioner m = {0};
    fault f;
    const precond_settings settings = {
        .device = be->ops->device ? be : NULL, .threads = 1, .memory = INFINITY};
    if (type->build(*s->matrix, &settings, &m, &f)) {
        s->k.a = be->ops->map_new(be, m.map);
        script_product(s);
        be->ops->map_delete(be, s->k.a);
        let(&s->k, PROBE, constant(0)); /* which a device may have used */
        let(&s->k, PROBE + 1, constant(0));
    } else {
        backend_lacks_memory(be);
    }
    preconditioner_free(&m);
}

/* With areas that are made up, and two rounds. */
static void find_some_losses(side *s) {
    enum { PATCHES = 5 };
    static const double between[PATCHES * PATCHES] = {0, 1, 2, 0, 3, 1, 0, 4, 1, 0, 2, 4, 0,
                                                      5, 1, 0, 1, 5, 0, 2, 3, 0, 1, 2, 0},
                                          to_openings[PATCHES] = {1, 0, 0, 2, 0},
                                          power[PATCHES] = {9, 2, 7, 1, 4},
                                          resistance[PATCHES] = {0.01, -0.02, 0, 0.03, 0.01};
    const exchange_network network = {PATCHES, 2, between, to_openings, resistance};
    backend *be = s->k.be;
    double loss[PATCHES] = {0}, scratch[PATCHES];
    if (be->ops->device)
        be->ops->device->find_losses(be, &network, 0, power, loss);
    else
        find_losses(&network, power, loss, scratch, 1);
    for (int p = 0; p < PATCHES; p++)
        let(&s->k, GAMMA + 4 + p, constant(loss[p]));
}

static void fill_runs(side *s) {
    backend *be = s->k.be;
    const size_t third = be->length / 3;
    const dof_range runs[] = {
        {third / 2, third / 4}, {third, 1}, {2 * third + 1, be->length - 2 * third - 1}};
    if (be->ops->device) {
        be->ops->device->fill(be, runs, 3, 7, s->v[LAST - 2]);
        return;
    }
    vec_zero(&s->k, s->v[LAST - 2]);
    for (const dof_range *run = runs; run < runs + 3; run++)
        for (size_t p = run->first; p < run->first + run->count; p++)
            be->ops->put(be, (double[]){7}, (int[]){(int)p}, 1, s->v[LAST - 2]);
}

void script_device_work(side *s) {
    fill_runs(s);
    find_some_losses(s);
}

static void halve_residual(void *context) {
    const krylov *k = context;
    vec_copy(k, work(k, 0), k->r);
    take_step(k, ratio(A, B), k->r, work(k, 0), no_dots());
    vec_dot(k, k->x, k->x, C);
}

/* The loop must stop at the very iteration that meets the target, wherever a batch ends. */
static void run_loop(side *s, norm_kind norm, double divisor) {
    backend *be = s->k.be;
    double start[2] = {0, 0};
    vec_dot(&s->k, s->k.r, s->k.r, RR);
    be->ops->extent(be, s->k.r, PROBE);
    be->ops->read(be, norm == NORM_MAX ? PROBE : RR, 2, start);
    double first = norm == NORM_MAX ? fmax(-start[0], start[1]) : sqrt(start[0]);
    let(&s->k, A, constant(1));
    let(&s->k, B, constant(divisor));
    be->ops->loop(be, &(loop_rule){.body = halve_residual,
                                   .context = &s->k,
                                   .residual = s->k.r,
                                   .residual_square = RR,
                                   .norm = norm,
                                   .target = 1.5 * ldexp(first, -LOOP_ITERATIONS),
                                   .ceiling = INFINITY});
    batch done = {0};
    double count = 0, sum = 0;
    while (done.halted == HALT_NONE && count < 100 && !backend_failed(be)) {
        be->ops->advance(be, 5, &done);
        for (int i = 0; i < done.count; i++)
            sum += ++count * done.norm[i];
    }
    let(&s->k, GAMMA, constant(count));
    let(&s->k, GAMMA + 1, constant(sum));
    let(&s->k, GAMMA + 2, constant(done.halted));
}

void script_loop_to_target(side *s) {
    run_loop(s, NORM_EUCLIDEAN, 2);
}

void script_loop_in_max_norm(side *s) {
    run_loop(s, NORM_MAX, 2);
}

void script_loop_to_breakdown(side *s) {
    run_loop(s, NORM_EUCLIDEAN, 0);
}

void script_all_vector_work(side *s) {
    script_updates(s);
    script_steps(s);
    script_reductions(s);
    script_device_work(s);
}
