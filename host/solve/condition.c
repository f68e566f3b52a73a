/* The condition number by Hager's method, which climbs to the column of A^-1 with the largest sum
 * in a few solves with A and its transpose. */
#include "host/solve/aside.h"
#include "kernels/memory.h"

#include <string.h>

enum { MOST_CLIMBS = 4 };
static const double few_digits = 1e-4;

/* Each returns the largest sum of a row, and marks each unknown with a 1. */
static double stencil_norm(const stencil *a, double *marks) {
    const grid_layout *grid = a->layout;
    double norm = 0;
    for (int i = 0; i < grid->lines; i++)
        for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
            stencil_row s = stencil_row_at(a, i, j);
            marks[layout_dof(grid, i, j)] = stencil_l1_norm(&s) > 0;
            norm = fmax(norm, stencil_l1_norm(&s));
        }
    return norm;
}

static double rows_norm(const csr *a, double *marks) {
    double norm = 0;
    for (int i = 0; i < a->rows; i++) {
        double sum = 0;
        for (int k = a->start[i]; k < a->start[i + 1]; k++)
            sum += fabs(a->value[k]);
        marks[i] = sum > 0;
        norm = fmax(norm, sum);
    }
    return norm;
}

static size_t largest_at(const double *v, size_t length) {
    size_t at = 0;
    for (size_t k = 1; k < length; k++)
        at = fabs(v[k]) > fabs(v[at]) ? k : at;
    return at;
}

/* The two solvers share b and x. On entry b holds the signs of a first guess at that column. */
static double inverse_norm(linear_solver *plain, linear_solver *transposed) {
    const size_t length = backend_of(plain)->length;
    double *b = plain->b, *x = plain->x, norm = 0;
    for (int climb = 0; climb < MOST_CLIMBS; climb++) {
        if (!solve_aside(transposed, few_digits))
            return NAN;
        const size_t column = largest_at(x, length);
        if (fabs(x[column]) <= 1.001 * norm)
            break;
        memset(b, 0, length * sizeof *b);
        b[column] = 1;
        if (!solve_aside(plain, few_digits))
            return NAN;
        double sum = 0, negative = 0;
        for (size_t k = 0; k < length; k++) {
            sum += fabs(x[k]);
            negative += fmax(-x[k], 0);
            b[k] = (x[k] > 0) - (x[k] < 0);
        }
        norm = fmax(norm, sum);
        if (climb == 0 && negative <= 1e-3 * sum)
            break; /* the signs are those that were guessed, as they are when heat only spreads */
    }
    return norm;
}

bool condition_number(linear_system system, solve_settings settings, double *estimate, fault *f) {
    solver_choice choice;
    settings = settings_aside(settings, system.symmetric, &choice);
    csr converted = {0}, columns = {0};
    linear_solver plain = {0}, transposed = {0};
    linear_system turned = system;
    turned.a = (map_source){.kind = MAP_CSR, .sparse = &columns};
    double *b = array_new(array_stride(map_rows(system.a)), 2 * sizeof(double));
    const bool is_stencil = system.a.kind == MAP_STENCIL;
    const csr *rows = is_stencil ? NULL : rows_of(system.a, &converted);
    bool ok =
        (b && (is_stencil || (rows && (system.symmetric || csr_transpose(&columns, rows))))) ||
        OUT_OF_MEMORY(f);
    ok = ok && open_aside(&plain, system, b, settings, f) &&
         (system.symmetric || open_aside(&transposed, turned, b, settings, f));
    if (ok) {
        const double norm = is_stencil ? stencil_norm(system.a.on_grid, b)
                                       : rows_norm(system.symmetric ? rows : &columns, b);
        *estimate = norm * inverse_norm(&plain, system.symmetric ? &plain : &transposed);
    }
    linear_close(&plain);
    linear_close(&transposed);
    csr_free(&converted);
    csr_free(&columns);
    array_free(b);
    return ok || f->kind == FAULT_BAD_PROBLEM;
}
