/* The methods on general matrices, judged by residuals that are computed here. */
#include "host/krylov/run.h"
#include "kernels/cpu/cpu.h"
#include "machine/fixtures.h"
#include "tests/unit/unit.h"

enum { SIDE = 17, N = SIDE * SIDE };

typedef struct {
    const krylov_method *method;
    int degree;
    const precond_type *preconditioner;
    double tolerance;
    long iterations;
} attempt;

static void multiply(const csr *a, const double *x, double *y) {
    for (int i = 0; i < a->rows; i++) {
        y[i] = 0;
        for (int k = a->start[i]; k < a->start[i + 1]; k++)
            y[i] += a->value[k] * x[a->column[k]];
    }
}

static stop_reason solve(attempt *how, const csr *a, double *b, double *x) {
    backend *be = cpu_backend_open(cpu_tuned_kernels(0), (size_t)a->rows, 1);
    csr transpose;
    preconditioner m[2] = {0};
    linear_map *maps[2][2] = {0};
    fault f;
    assert_true(csr_transpose(&transpose, a));
    for (int side = 0; side < 2; side++) {
        map_source source = {.kind = MAP_CSR, .sparse = side ? &transpose : a};
        maps[0][side] = be->ops->map_new(be, source);
        if (!how->preconditioner->build)
            continue;
        assert_true(how->preconditioner->build(
            source, &(precond_settings){.threads = 1, .memory = 1e9}, &m[side], &f));
        maps[1][side] = be->ops->map_new(be, m[side].map);
    }
    krylov_run run = {.space = {.be = be,
                                .a = maps[0][0],
                                .a_transposed = maps[0][1],
                                .m = maps[1][0],
                                .m_transposed = maps[1][1],
                                .shape = {.degree = how->degree}},
                      .method = how->method,
                      .b = be->ops->share(be, b),
                      .solution = be->ops->share(be, x),
                      .max_iterations = 5000,
                      .patience = 1000};
    assert_true(krylov_allocate(&run.space, how->method, true, how->method));
    krylov_begin(&run);
    stop_reason reason = krylov_converge(&run, how->tolerance);
    how->iterations = run.iterations;
    krylov_free(&run.space);
    be->ops->close(be);
    preconditioner_free(&m[0]);
    preconditioner_free(&m[1]);
    csr_free(&transpose);
    for (int i = 0; i < a->rows; i++)
        assert_true(isfinite(x[i]));
    return reason;
}

/* Central differences of -laplacian(u) + wind du/dx + wind / 2 du/dy on `lines` lines. */
static csr convection_diffusion(double wind, int lines) {
    csr a;
    assert_true(csr_init(&a, lines * SIDE, 5 * N));
    for (int p = 0, count = 0; p < a.rows; a.start[++p] = count) {
        const int column[] = {p - SIDE, p % SIDE ? p - 1 : -1, p, (p + 1) % SIDE ? p + 1 : -1,
                              p + SIDE};
        const double value[] = {-1 - wind, -1 - wind / 2, 4, -1 + wind / 2, -1 + wind};
        for (int k = 0; k < 5; k++)
            if (column[k] >= 0 && column[k] < a.rows) {
                a.column[count] = column[k];
                a.value[count++] = value[k];
            }
    }
    return a;
}

static void recovers_a_known_solution(attempt how, const csr *a) {
    double truth[N], b[N], x[N] = {0};
    uint64_t seed = 1;
    for (int i = 0; i < N; i++)
        truth[i] = random_signed(&seed);
    multiply(a, truth, b);
    assert_int_equal(solve(&how, a, b, x), STOP_TOLERANCE);
    for (int i = 0; i < N; i++)
        assert_near(x[i], truth[i], 1e-8);
}

static const krylov_method *const nonsymmetric[] = {&method_bicg, &method_cgs, &method_bicgstab,
                                                    &method_bicgstabl, NULL};
static const krylov_method *const all[] = {&method_cg,       &method_bicg,      &method_cgs,
                                           &method_bicgstab, &method_bicgstabl, NULL};

TEST(nonsymmetric_systems_are_solved) {
    const precond_type *types[] = {&precond_none, &precond_jacobi, &precond_ilu0};
    csr matrices[2] = {convection_diffusion(0.8, SIDE)};
    assert_true(fixture_sparse(N, 7, &matrices[1]));
    for (int which = 0; which < 2; which++) {
        for (const krylov_method *const *method = nonsymmetric; *method; method++)
            for (int l = 1; l <= ((*method)->takes & TAKES_DEGREE ? MAX_DEGREE : 1); l++)
                for (int k = 0; k < 3; k++)
                    recovers_a_known_solution((attempt){.method = *method,
                                                        .degree = l,
                                                        .preconditioner = types[k],
                                                        .tolerance = 1e-12},
                                              &matrices[which]);
        csr_free(&matrices[which]);
    }
}

TEST(ilu0_of_a_tridiagonal_matrix_is_exact) {
    csr a = convection_diffusion(0.8, 1);
    double b[SIDE] = {1, 2, 3}, x[SIDE] = {0};
    attempt how = {
        .method = &method_bicg, .degree = 1, .preconditioner = &precond_ilu0, .tolerance = 1e-13};
    assert_int_equal(solve(&how, &a, b, x), STOP_TOLERANCE);
    assert_int_equal(how.iterations, 1);
    csr_free(&a);
}

/* r . A r = 0 for a rotation by a right angle, and every method divides by it. */
TEST(a_breakdown_is_named) {
    csr rotation = {
        .rows = 2, .start = (int[]){0, 1, 2}, .column = (int[]){1, 0}, .value = (double[]){1, -1}};
    for (const krylov_method *const *method = all; *method; method++) {
        double b[] = {1, 0}, x[] = {0, 0};
        attempt how = {
            .method = *method, .degree = 2, .preconditioner = &precond_none, .tolerance = 1e-8};
        assert_int_equal(solve(&how, &rotation, b, x), STOP_BREAKDOWN);
    }
}

TEST(an_inconsistent_system_never_converges) {
    csr singular = {.rows = 2,
                    .start = (int[]){0, 2, 4},
                    .column = (int[]){0, 1, 0, 1},
                    .value = (double[]){1, -1, -1, 1}};
    for (const krylov_method *const *method = all; *method; method++) {
        double b[] = {1, 0}, x[] = {0, 0};
        attempt how = {
            .method = *method, .degree = 2, .preconditioner = &precond_none, .tolerance = 1e-8};
        assert_int_not_equal(solve(&how, &singular, b, x), STOP_TOLERANCE);
    }
}

TEST(nothing_to_do_takes_no_iteration) {
    csr a = convection_diffusion(0, SIDE);
    for (const krylov_method *const *method = all; *method; method++) {
        attempt how = {
            .method = *method, .degree = 2, .preconditioner = &precond_jacobi, .tolerance = 1e-8};
        double b[N] = {0}, x[N] = {5, 6, 7};
        assert_int_equal(solve(&how, &a, b, x), STOP_TOLERANCE); /* b = 0 */
        assert_true(how.iterations == 0 && x[1] == 0);
        x[3] = 2;
        multiply(&a, x, b);
        assert_int_equal(solve(&how, &a, b, x), STOP_TOLERANCE); /* an exact guess */
        assert_true(how.iterations == 0 && x[3] == 2);
    }
    csr_free(&a);
}

TEST(an_unreachable_tolerance_ends_in_good_time) {
    csr a = convection_diffusion(0, SIDE);
    for (const krylov_method *const *method = all; *method; method++) {
        attempt how = {
            .method = *method, .degree = 3, .preconditioner = &precond_none, .tolerance = 1e-30};
        double b[N] = {1, 1 / 3.0}, x[N] = {0}, ax[N] = {0};
        assert_int_equal(solve(&how, &a, b, x), STOP_STAGNATED);
        multiply(&a, x, ax);
        for (int i = 0; i < N; i++)
            assert_near(ax[i], b[i], 1e-14);
    }
    csr_free(&a);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nonsymmetric_systems_are_solved),
        cmocka_unit_test(ilu0_of_a_tridiagonal_matrix_is_exact),
        cmocka_unit_test(a_breakdown_is_named),
        cmocka_unit_test(an_inconsistent_system_never_converges),
        cmocka_unit_test(nothing_to_do_takes_no_iteration),
        cmocka_unit_test(an_unreachable_tolerance_ends_in_good_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
