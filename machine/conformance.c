#include "machine/conformance.h"

#include "host/assembly/weak_system.h"
#include "host/krylov/method.h"
#include "kernels/cpu/cpu.h"
#include "kernels/cpu/sliced_rows.h"
#include "kernels/memory.h"
#include "machine/fixtures.h"

/* Each script writes to the last vector, past whose end a memory checker can see. */
enum { VECTORS = MAX_DEGREE + 2, LAST = VECTORS - 1, SCALARS = 24, LOOP_ITERATIONS = 7 };
enum { A = FIRST_METHOD_SCALAR, B, C, GAMMA };

static const double in_double = 1e-11, in_float = 2e-4, rest_in_float = 1e-6;

/* One side of a comparison. The methods' algebra serves as shorthand. */
typedef struct {
    krylov k;
    vector v[VECTORS];
    const fixture *assembled; /* for the element loop, or NULL */
    const map_source *matrix; /* or NULL */
} side;

typedef struct {
    backend_source candidate;
    unsigned parts;
    size_t length;
    const csr *rows; /* whose empty rows are dofs that must stay zero, or NULL */
    const map_source *map;
    const fixture *assembled;
    int passed;
    fault *f;
} trial;

static void updates(side *s) {
    vector *v = s->v;
    let(&s->k, A, constant(3));
    let(&s->k, B, constant(-7));
    vec_zero(&s->k, v[1]);
    vec_scale(&s->k, v[2], ratio(A, B), v[2]);
    vec_add(&s->k, v[4], v[3], times(ratio(A, B), value_of(A)), v[4]);
    vec_add2(&s->k, v[LAST], v[5], value_of(B), v[LAST], constant(0.5), v[7]);
}

static void reductions(side *s) {
    backend *be = s->k.be;
    vec_dot(&s->k, s->v[0], s->v[1], A);
    vec_dot(&s->k, s->v[LAST], s->v[LAST], B);
    be->ops->extent(be, s->v[3], GAMMA);
    vec_zero(&s->k, s->v[LAST]);
    be->ops->extent(be, s->v[LAST], GAMMA + 2);
}

static void steps(side *s) {
    backend *be = s->k.be;
    vector *v = s->v;
    be->ops->step(be, constant(0.3), v[0], v[1], v[2], v[3], (fused_dots){v[4], A, B});
    be->ops->step(be, ratio(A, B), v[5], v[6], v[LAST], v[5], (fused_dots){.square = C});
}

static void polynomial(side *s) {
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
static void exchanges(side *s) {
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

static void product(side *s) {
    map_apply(&s->k, s->k.a, s->v[0], s->v[1], (fused_dots){s->v[2], A, B});
    map_apply(&s->k, s->k.a, s->v[3], s->v[4], dot_with(s->v[3], C));
    map_apply(&s->k, s->k.a, s->v[5], s->v[LAST], no_dots());
}

/* Enough of them for compressed rows to be sliced. */
static void many_products(side *s) {
    for (int k = 0; k <= PRODUCTS_BEFORE_SLICING / 3; k++)
        product(s);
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
static void element_loop(side *s) {
    backend *be = s->k.be;
    weak_system *own = s->assembled->system.own;
    matrix_target target;
    if (!matrix_prepare(&own->jacobian, &own->of_domain.form, true, true, 1, &target)) {
        backend_lacks_memory(be);
        return;
    }
    const map_source whole = matrix_view(&own->jacobian, true, false).a;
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
static void multigrid_set_up(side *s) {
    backend *be = s->k.be;
    preconditioner m = {0};
    fault f;
    const precond_settings settings = {
        .device = be->ops->device ? be : NULL, .threads = 1, .memory = INFINITY};
    if (precond_multigrid.build(*s->matrix, &settings, &m, &f)) {
        s->k.a = be->ops->map_new(be, m.map);
        product(s);
        be->ops->map_delete(be, s->k.a);
    } else {
        backend_lacks_memory(be);
    }
    preconditioner_free(&m);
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

static void loop_to_target(side *s) {
    run_loop(s, NORM_EUCLIDEAN, 2);
}

static void loop_in_max_norm(side *s) {
    run_loop(s, NORM_MAX, 2);
}

static void loop_to_breakdown(side *s) {
    run_loop(s, NORM_EUCLIDEAN, 0);
}

static bool is_unknown(const trial *t, size_t dof) {
    if (t->assembled && is_on_grid(&t->assembled->domain))
        return diagonal_entry(&t->assembled->system.matrix, dof) != 0;
    const int k = t->rows ? csr_find(t->rows, (int)dof, (int)dof) : 0;
    return !t->rows || (k >= 0 && t->rows->value[k] != 0);
}

static void fill(const trial *t, uint64_t *seed, double *values) {
    for (size_t p = 0; p < t->length; p++)
        values[p] = is_unknown(t, p) ? random_signed(seed) : 0;
}

/* Runs the script and closes the back end. `out` receives the vectors and then the scalars. */
static bool play(const trial *t, backend *be, void (*script)(side *), double *out) {
    if (!be)
        return OUT_OF_MEMORY(t->f);
    vector all = be->ops->vectors_new(be, VECTORS);
    side s = {.k = {.be = be, .a = t->map ? be->ops->map_new(be, *t->map) : NULL}};
    uint64_t seed = t->length;
    for (int i = 0; i < VECTORS && !backend_failed(be); i++) {
        s.v[i] = vector_at(be, all, i);
        fill(t, &seed, out);
        be->ops->store(be, out, s.v[i]);
    }
    s.assembled = t->assembled;
    s.matrix = t->map;
    s.k.x = s.v[0];
    s.k.r = s.v[1];
    if (!backend_failed(be))
        script(&s);
    for (int i = 0; i < VECTORS; i++)
        be->ops->fetch(be, s.v[i], out + (size_t)i * t->length);
    be->ops->read(be, 0, SCALARS, out + VECTORS * t->length);
    bool ok = !backend_failed(be) || FAIL(t->f, FAULT_SYSTEM, "%s", be->failure);
    be->ops->close(be);
    return ok;
}

static double largest(const double *values, size_t count) {
    double size = 0;
    for (size_t p = 0; p < count; p++)
        size = fmax(size, fabs(values[p]));
    return size;
}

static bool agree(const trial *t, const char *name, const double *expected, const double *got,
                  double tolerance) {
    double scale = 0;
    for (size_t i = 0; i <= VECTORS; i++, expected += t->length, got += t->length) {
        size_t count = i < VECTORS ? t->length : SCALARS;
        double size = largest(expected, count);
        scale = fmax(scale, size);
        for (size_t p = 0; p < count; p++) {
            /* A dot product is only as accurate as its terms are large. */
            double unit = i < VECTORS ? size : fabs(expected[p]) + scale * sqrt((double)t->length);
            bool empty = i < VECTORS && t->rows && !is_unknown(t, p);
            if (!(fabs(got[p] - expected[p]) <= (empty ? 0 : tolerance * unit)))
                return FAIL(t->f, FAULT_SYSTEM,
                            "%s at length %zu: entry %zu of %s %zu is %.17g, and should be %.17g",
                            name, t->length, p, i < VECTORS ? "vector" : "the scalars after vector",
                            i, got[p], expected[p]);
        }
    }
    return true;
}

static bool check(trial *t, const char *name, void (*script)(side *), double tolerance) {
    size_t count = VECTORS * t->length + SCALARS;
    double *expected = array_new(count, 2 * sizeof(double));
    bool ok =
        (expected || OUT_OF_MEMORY(t->f)) &&
        play(t, cpu_backend_open(&reference_kernels, t->length, 1), script, expected) &&
        play(t, t->candidate.open(t->candidate.context, t->length, 3), script, expected + count) &&
        agree(t, name, expected, expected + count, tolerance);
    array_free(expected);
    t->passed += ok;
    return ok;
}

static bool is_wanted(const trial *t, const precond_type *type) {
    return !type->is_triangular || t->parts & CHECKS_FACTORS;
}

/* The matrix, and each preconditioner that can be built from it. */
static bool check_maps(trial *t, map_source a) {
    t->map = &a;
    bool ok = check(t, "the matrix product", product, in_double) &&
              (a.kind != MAP_CSR || !(t->parts & AT_ALL_SIZES) ||
               check(t, "the sliced product", many_products, in_double)) &&
              (!precond_suits(&precond_multigrid, a.kind) ||
               check(t, "multigrid's set-up", multigrid_set_up, in_float));
    for (const precond_type *const *type = precond_types; ok && *type; type++) {
        if (!(*type)->build || !precond_suits(*type, a.kind) || !is_wanted(t, *type) ||
            ((*type)->needs_symmetry && !t->rows))
            continue;
        preconditioner m = {0};
        t->map = &m.map;
        ok = (*type)->build(a,
                            &(precond_settings){.threads = 1,
                                                .memory = INFINITY,
                                                .symmetric = t->rows != NULL,
                                                .omega = 1.2,
                                                .fill = 3},
                            &m, t->f) &&
             check(t, (*type)->title, product, (*type)->in_float ? in_float : 100 * in_double);
        preconditioner_free(&m);
    }
    t->map = NULL;
    return ok;
}

static void all_vector_work(side *s) {
    updates(s);
    steps(s);
    reductions(s);
}

static bool check_length(trial *t, int length) {
    csr a = {0};
    const bool is_whole = t->parts & AT_ALL_SIZES;
    t->length = (size_t)length;
    bool ok = !(t->parts & CHECKS_BLOCKS) ||
              (check(t, "projections", exchanges, 100 * in_double) &&
               (length == 1 || check(t, "least squares", polynomial, in_double)));
    if (!(t->parts & CHECKS_VECTORS))
        return ok;
    ok = ok &&
         (is_whole ? check(t, "vector updates", updates, in_double) &&
                         check(t, "reductions", reductions, in_double) &&
                         check(t, "fused steps", steps, in_double)
                   : check(t, "the work on vectors", all_vector_work, in_double)) &&
         check(t, "a loop to its target", loop_to_target, in_double);
    if (!is_whole || length > 100000) /* the last is there only to make many blocks */
        return ok;
    ok = ok && check(t, "a loop in the maximum norm", loop_in_max_norm, in_double) &&
         check(t, "a loop that breaks down", loop_to_breakdown, in_double) &&
         (fixture_sparse(length, t->length, &a) || OUT_OF_MEMORY(t->f)) &&
         check_maps(t, (map_source){.kind = MAP_CSR, .sparse = &a});
    csr_free(&a);
    return ok;
}

static bool check_tube(trial *t, struct tube_divisions cells, bool fixed_outside, unsigned forms) {
    fixture s;
    csr rows = {0};
    bool ok = fixture_tube(cells, fixed_outside, &s, t->f) &&
              (csr_from_stencil(&rows, s.system.matrix.grid) || OUT_OF_MEMORY(t->f));
    t->length = dof_count(&s.domain);
    t->rows = &rows;
    ok =
        ok &&
        (!(forms & CHECKS_PLANE_GRID) ||
         check_maps(t, (map_source){.kind = MAP_STENCIL, .on_grid = s.system.matrix.grid})) &&
        (!(forms & CHECKS_ROWS) || check_maps(t, (map_source){.kind = MAP_CSR, .sparse = &rows})) &&
        (!(forms & CHECKS_ELEMENT_FACTORS) ||
         (s.system.ops->jacobian(&s.system, NULL,
                                 (linearization){.flow_weight = 1, .by_elements = true}, t->f) &&
          check_maps(t, s.system.matrix.a)));
    t->rows = NULL;
    csr_free(&rows);
    fixture_free(&s);
    return ok;
}

static bool check_plate(trial *t, int length) {
    fixture s;
    bool ok = fixture_plate(length, &s, t->f);
    t->length = dof_count(&s.domain);
    t->rows = s.system.matrix.rows;
    ok = ok && check_maps(t, s.system.matrix.a) &&
         check_maps(t, (map_source){.kind = MAP_CSR, .sparse = t->rows});
    t->rows = NULL;
    fixture_free(&s);
    return ok;
}

/* With order 2 it is a list of cells, whose elements act one by one too. */
static bool check_solid(trial *t, int cells, int order) {
    fixture s;
    csr converted = {0};
    bool ok = fixture_heat_sink(cells, order, &s, t->f) &&
              ((t->rows = rows_of(s.system.matrix.a, &converted)) || OUT_OF_MEMORY(t->f));
    t->length = dof_count(&s.domain);
    ok = ok && check_maps(t, s.system.matrix.a) &&
         (order == 1 ||
          (s.system.ops->jacobian(&s.system, NULL,
                                  (linearization){.flow_weight = 1, .by_elements = true}, t->f) &&
           check_maps(t, s.system.matrix.a)));
    t->rows = NULL;
    csr_free(&converted);
    fixture_free(&s);
    return ok;
}

static bool check_element_loop(trial *t, fixture_kind kind, int cells) {
    fixture s;
    bool ok = fixture_nonlinear(kind, cells, &s, t->f);
    t->length = dof_count(&s.domain);
    t->assembled = &s;
    ok = ok && check(t, "the element loop", element_loop, rest_in_float);
    t->assembled = NULL;
    fixture_free(&s);
    return ok;
}

static const struct tube_divisions tubes[] = {
    {7, 8, 15, 7, 8},   {1, 1, 1, 1, 1},    {2, 1, 5, 3, 4},      {3, 2, 301, 1, 2},
    {2, 1, 3, 40, 263}, {33, 3, 70, 9, 31}, {97, 5, 131, 26, 77},
};

static bool check_quickly(trial *t) {
    const unsigned parts = t->parts, loops = parts & CHECKS_ELEMENT_LOOP ? parts : 0;
    return check_length(t, 1031) &&
           (!(parts & (CHECKS_PLANE_GRID | CHECKS_ROWS | CHECKS_ELEMENT_FACTORS)) ||
            check_tube(t, tubes[0], true, parts)) &&
           (!(parts & CHECKS_PATTERNS) || check_plate(t, 11)) &&
           (!(parts & CHECKS_SOLID_GRID) || check_solid(t, 3, 1)) &&
           (!(loops & CHECKS_PLANE_GRID) || check_element_loop(t, WITH_RECTANGLES, 11)) &&
           (!(loops & CHECKS_SOLID_GRID) || check_element_loop(t, WITH_SOLID_GRID, 5)) &&
           (!(loops & CHECKS_ROWS) || check_element_loop(t, WITH_LISTED_CELLS, 11));
}

static bool check_at_all_sizes(trial *t) {
    static const int lengths[] = {1031, 1, 2, 31, 256, 257, 2049, 13001, 140001};
    enum { TUBES = sizeof tubes / sizeof *tubes };
    bool ok = true;
    for (size_t k = 0; ok && k < sizeof lengths / sizeof *lengths; k++)
        ok = check_length(t, lengths[k]);
    for (int k = 0; ok && k < TUBES; k++)
        ok = check_tube(t, tubes[k], k % 2 == 0, k + 1 < TUBES ? t->parts : CHECKS_PLANE_GRID);
    ok = ok && check_plate(t, 11) && check_plate(t, 301) && check_solid(t, 3, 1) &&
         check_solid(t, 37, 1) && check_solid(t, 2, 2);
    for (int k = 0; ok && k < 2 * FIXTURE_KINDS; k++)
        ok = check_element_loop(t, (fixture_kind)(k % FIXTURE_KINDS), k < FIXTURE_KINDS ? 11 : 61);
    return ok;
}

int conformance_run(backend_source candidate, unsigned parts, fault *f) {
    trial t = {.candidate = candidate, .parts = parts, .f = f};
    return (parts & AT_ALL_SIZES ? check_at_all_sizes : check_quickly)(&t) ? t.passed : -1;
}
