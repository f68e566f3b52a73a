/* The element loop on one element, with no model round it: a skewed brick of eight nodes. */
#include "host/fem/basis.h"
#include "kernels/cpu/kernels.h"
#include "kernels/physics/terms.h"
#include "tests/unit/unit.h"

#include <stdlib.h>

enum { NODES = 8 };

/* Its edges span a volume of 24. */
static const double edge[3][3] = {{2, 0, 0}, {1, 3, 0}, {0.5, -1, 4}}, volume = 24;
static const int dofs[NODES] = {0, 1, 2, 3, 4, 5, 6, 7};

typedef struct {
    element_basis basis;
    double coordinates[NODES][3];
    element_set set;
    element_run run;
    weak_form form;
} brick;

static brick *brick_with(const weak_term *terms, int count) {
    brick *b = calloc(1, sizeof *b);
    assert_non_null(b);
    for (int i = 0; i < NODES; i++)
        for (int a = 0; a < 3; a++)
            for (int e = 0; e < 3; e++)
                b->coordinates[i][a] += coordinate(reference_hexahedron.node[i], e) * edge[e][a];
    tabulate_basis(HEXAHEDRON_8, FINITE_ELEMENTS, &b->basis);
    b->set = (element_set){.basis = &b->basis,
                           .count = 1,
                           .terms = count,
                           .dof = dofs,
                           .coordinates = *b->coordinates,
                           .space = 3,
                           .coordinates_by_dof = true,
                           .radial_axis = NO_AXIS};
    b->run = (element_run){.count = 1, .high = NODES - 1};
    b->form = (weak_form){.dofs = NODES, .set = &b->set, .term = terms, .run = &b->run, .runs = 1};
    return b;
}

/* The reference, then each tuned set. NULL past the last. */
static const cpu_kernels *kernels_at(int index) {
    return index == 0 ? &reference_kernels : cpu_tuned_kernels(index - 1);
}

static const assembly flow = {.weight = {[GROUP_FLOW] = 1}};

/* Tested with v = 1 the residual is minus the source's power, and with v = x_a it adds the volume
 * times k_a dT/dx_a. The centroid is half the sum of the edges. */
TEST(a_linear_field_gives_the_closed_form) {
    const double k[3] = {2, 5, 7}, slope[3] = {10, -3, 4}, source = 6;
    const weak_term terms[] = {
        {.kind = TERM_ORTHOTROPIC_CONDUCTION,
         .parameter = {{.uniform = k[0]}, {.uniform = k[1]}, {.uniform = k[2]}}},
        {.kind = TERM_SOURCE, .parameter = {{.uniform = source}}}};
    brick *b = brick_with(terms, 2);
    double u[NODES] = {0}, r[NODES];
    for (int i = 0; i < NODES; i++)
        for (int a = 0; a < 3; a++)
            u[i] += 100 + slope[a] * b->coordinates[i][a];
    for (int index = 0; kernels_at(index); index++) {
        kernels_at(index)->assemble(&b->form, &flow, u, NULL, r, 1);
        for (int a = 0; a < 3; a++) {
            double sum = 0, moment = 0;
            for (int i = 0; i < NODES; i++) {
                sum += r[i];
                moment += r[i] * b->coordinates[i][a];
            }
            const double centroid = (edge[0][a] + edge[1][a] + edge[2][a]) / 2;
            assert_near(sum, -source * volume, 1e-10);
            assert_near(moment, volume * (k[a] * slope[a] - source * centroid), 1e-10);
        }
    }
    free(b);
}

static void check_jacobian(const weak_term *terms, int count) {
    brick *b = brick_with(terms, count);
    double u[NODES] = {300, 340, 310, 420, 290, 365, 333, 401}, above[NODES], below[NODES];
    double whole_values[NODES * NODES];
    csr symmetric = {0};
    assert_true(lay_out_rows(&b->form, 1, &symmetric));
    const csr whole = {.rows = NODES,
                       .start = symmetric.start,
                       .column = symmetric.column,
                       .value = whole_values,
                       .row_sum = (double[NODES]){0}};
    const assembly pass = {.weight = {[GROUP_FLOW] = 1},
                           .matrix = &(matrix_target){.rows = &symmetric, .whole_rows = &whole}};
    for (int index = 0; kernels_at(index); index++) {
        host_assembler *assemble = kernels_at(index)->assemble;
        assemble(&b->form, &pass, u, NULL, NULL, 1);
        for (int j = 0; j < NODES; j++) {
            u[j] += 0.01;
            assemble(&b->form, &flow, u, NULL, above, 1);
            u[j] -= 0.02;
            assemble(&b->form, &flow, u, NULL, below, 1);
            u[j] += 0.01;
            for (int i = 0; i < NODES; i++)
                assert_near(whole_values[csr_find(&whole, i, j)], (above[i] - below[i]) / 0.02,
                            1e-6);
        }
    }
    csr_free(&symmetric);
    free(b);
}

TEST(the_jacobian_is_the_derivative_of_the_residual) {
    spline_piece parabola = {
        .start = -INFINITY, .end = INFINITY, .origin = 300, .degree = 2, .c = {20, 0.1, 0.002}};
    const term_parameter varying = {.of_temperature = &(spline){1, &parabola}};
    const weak_term terms[] = {
        {.kind = TERM_CONDUCTION, .parameter = {varying}},
        {.kind = TERM_SOURCE, .parameter = {varying}},
        {.kind = TERM_ORTHOTROPIC_CONDUCTION, .parameter = {{.uniform = 3}, varying, varying}},
        {.kind = TERM_CONDUCTION, .in_kirchhoff = true, .parameter = {varying}},
        {.kind = TERM_ENTHALPY, .lumped = true, .parameter = {varying}},
        {.kind = TERM_RADIATION, .parameter = {{.uniform = 0.8}, {.uniform = 900}}}};
    for (size_t k = 0; k < sizeof terms / sizeof *terms; k++)
        check_jacobian(&terms[k], 1);
    check_jacobian(terms, 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_linear_field_gives_the_closed_form),
        cmocka_unit_test(the_jacobian_is_the_derivative_of_the_residual),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
