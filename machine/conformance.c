#include "machine/conformance.h"

#include "host/precond/precond.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"
#include "machine/scripts.h"

static const double in_double = 1e-11, in_float = 2e-4, rest_in_float = 1e-6;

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
static bool play(const trial *t, backend *be, script *run, double *out) {
    if (!be)
        return OUT_OF_MEMORY(t->f);
    vector all = be->ops->vectors_new(be, SCRIPT_VECTORS);
    side s = {.k = {.be = be, .a = t->map ? be->ops->map_new(be, *t->map) : NULL}};
    uint64_t seed = t->length;
    for (int i = 0; i < SCRIPT_VECTORS && !backend_failed(be); i++) {
        s.v[i] = vector_at(be, all, i);
        fill(t, &seed, out);
        be->ops->store(be, out, s.v[i]);
    }
    form_matrix jacobian = {0};
    s.jacobian = &jacobian;
    s.assembled = t->assembled;
    s.matrix = t->map;
    s.k.x = s.v[0];
    s.k.r = s.v[1];
    if (!backend_failed(be))
        run(&s);
    for (int i = 0; i < SCRIPT_VECTORS; i++)
        be->ops->fetch(be, s.v[i], out + (size_t)i * t->length);
    be->ops->read(be, 0, SCRIPT_SCALARS, out + SCRIPT_VECTORS * t->length);
    bool ok = !backend_failed(be) || FAIL(t->f, FAULT_SYSTEM, "%s", be->failure);
    be->ops->close(be);
    matrix_free(&jacobian);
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
    for (size_t i = 0; i <= SCRIPT_VECTORS; i++, expected += t->length, got += t->length) {
        size_t count = i < SCRIPT_VECTORS ? t->length : SCRIPT_SCALARS;
        double size = largest(expected, count);
        scale = fmax(scale, size);
        for (size_t p = 0; p < count; p++) {
            /* A dot product is only as accurate as its terms are large. */
            double unit =
                i < SCRIPT_VECTORS ? size : fabs(expected[p]) + scale * sqrt((double)t->length);
            bool empty = i < SCRIPT_VECTORS && t->rows && !is_unknown(t, p);
            if (!(fabs(got[p] - expected[p]) <= (empty ? 0 : tolerance * unit)))
                return FAIL(t->f, FAULT_SYSTEM,
                            "%s at length %zu: entry %zu of %s %zu is %.17g, and should be %.17g",
                            name, t->length, p,
                            i < SCRIPT_VECTORS ? "vector" : "the scalars after vector", i, got[p],
                            expected[p]);
        }
    }
    return true;
}

static bool check(trial *t, const char *name, script *run, double tolerance) {
    size_t count = SCRIPT_VECTORS * t->length + SCRIPT_SCALARS;
    double *expected = array_new(count, 2 * sizeof(double));
    bool ok =
        (expected || OUT_OF_MEMORY(t->f)) &&
        play(t, cpu_backend_open(&reference_kernels, t->length, 1), run, expected) &&
        play(t, t->candidate.open(t->candidate.context, t->length, 3), run, expected + count) &&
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
    bool ok = check(t, "the matrix product", script_product, in_double) &&
              (a.kind != MAP_CSR || !(t->parts & AT_ALL_SIZES) ||
               check(t, "the sliced product", script_many_products, in_double)) &&
              (!precond_suits(&precond_multigrid, a.kind) ||
               check(t, "multigrid's set-up", script_multigrid_set_up, in_float));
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
             check(t, (*type)->title, script_product,
                   (*type)->in_float ? in_float : 100 * in_double);
        preconditioner_free(&m);
    }
    t->map = NULL;
    return ok;
}

static bool check_length(trial *t, int length) {
    csr a = {0};
    const bool is_whole = t->parts & AT_ALL_SIZES;
    t->length = (size_t)length;
    bool ok = !(t->parts & CHECKS_BLOCKS) ||
              (check(t, "projections", script_exchanges, 100 * in_double) &&
               (length == 1 || check(t, "least squares", script_polynomial, in_double)));
    if (!(t->parts & CHECKS_VECTORS))
        return ok;
    ok = ok &&
         (is_whole ? check(t, "vector updates", script_updates, in_double) &&
                         check(t, "reductions", script_reductions, in_double) &&
                         check(t, "fused steps", script_steps, in_double) &&
                         check(t, "filling and radiation", script_device_work, in_double)
                   : check(t, "the work on vectors", script_all_vector_work, in_double)) &&
         check(t, "a loop to its target", script_loop_to_target, in_double);
    if (!is_whole || length > 100000) /* the last is there only to make many blocks */
        return ok;
    ok = ok && check(t, "a loop in the maximum norm", script_loop_in_max_norm, in_double) &&
         check(t, "a loop that breaks down", script_loop_to_breakdown, in_double) &&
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

/* Where couplings are equal, rounding may choose the aggregates. These are all different. */
static bool check_galerkin(trial *t, int side_length) {
    csr a = {0};
    t->length = (size_t)side_length * (size_t)side_length;
    t->map = &(map_source){.kind = MAP_CSR, .sparse = &a};
    const bool ok = (fixture_lattice(side_length, t->length, &a) || OUT_OF_MEMORY(t->f)) &&
                    check(t, "algebraic multigrid's set-up", script_multigrid_set_up, in_float);
    t->map = NULL;
    csr_free(&a);
    return ok;
}

static bool check_element_loop(trial *t, fixture_kind kind, int cells) {
    fixture s;
    bool ok = fixture_nonlinear(kind, cells, &s, t->f);
    t->length = dof_count(&s.domain);
    t->assembled = &s;
    ok = ok && check(t, "the element loop", script_element_loop, rest_in_float);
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
           (!(parts & CHECKS_GALERKIN) || check_galerkin(t, 13)) &&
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
         check_solid(t, 37, 1) && check_solid(t, 2, 2) && check_galerkin(t, 13) &&
         check_galerkin(t, 127);
    for (int k = 0; ok && k < 2 * FIXTURE_KINDS; k++)
        ok = check_element_loop(t, (fixture_kind)(k % FIXTURE_KINDS), k < FIXTURE_KINDS ? 11 : 61);
    return ok;
}

int conformance_run(backend_source candidate, unsigned parts, fault *f) {
    trial t = {.candidate = candidate, .parts = parts, .f = f};
    return (parts & AT_ALL_SIZES ? check_at_all_sizes : check_quickly)(&t) ? t.passed : -1;
}
