/* Solves a problem document's own matrix with PETSc, and prints one line of JSON.
 *
 *     mpiexec -n 2 peer DOCUMENT [PETSc options]
 *
 * The document gives the tolerance and the first guess. The time is set-up plus solve, of the
 * second of two solves: assembly and warming up are left out, in the peer's favour. */
#include "host/assembly/system.h"
#include "host/mesh/tube.h"
#include "host/problem/document.h"
#include "host/support/input.h"

#include <petscksp.h>

/* Numbers the unknowns from 0, z fastest, and marks the other slots with -1. */
static PetscInt number_unknowns(const grid_system *s, PetscInt *number) {
    PetscInt count = 0;
    for (size_t p = 0; p < s->layout.slots; p++)
        number[p] = -1;
    for (int i = 0; i < s->layout.lines; i++)
        for (int j = s->layout.line[i].nodes.first; j < s->layout.line[i].nodes.last; j++) {
            star row = stencil_star(&s->a, i, j);
            if (star_diagonal(&row) > 0)
                number[layout_slot(&s->layout, i, j)] = count++;
        }
    return count;
}

static PetscErrorCode insert_row(const grid_system *s, const PetscInt *number, int i, int j,
                                 Mat a) {
    star row = stencil_star(&s->a, i, j);
    row.c[1][1] = -star_diagonal(&row);
    PetscInt columns[9], count = 0;
    PetscScalar values[9];
    for (int k = 0; k < 9; k++)
        if (row.c[k / 3][k % 3] != 0) {
            columns[count] = number[layout_slot(&s->layout, i + k / 3 - 1, j + k % 3 - 1)];
            values[count++] = -row.c[k / 3][k % 3];
        }
    return MatSetValues(a, 1, &number[layout_slot(&s->layout, i, j)], count, columns, values,
                        INSERT_VALUES);
}

static PetscErrorCode copy_system(const grid_system *s, Mat *a, Vec *b) {
    PetscInt *number = NULL, first = 0, last = 0;
    PetscCall(PetscMalloc1(s->layout.slots, &number));
    PetscInt n = number_unknowns(s, number);
    PetscCall(
        MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, 9, NULL, 8, NULL, a));
    PetscCall(MatCreateVecs(*a, NULL, b));
    PetscCall(MatGetOwnershipRange(*a, &first, &last));
    for (int i = 0; i < s->layout.lines; i++)
        for (int j = s->layout.line[i].nodes.first; j < s->layout.line[i].nodes.last; j++) {
            size_t p = layout_slot(&s->layout, i, j);
            if (number[p] < first || number[p] >= last)
                continue;
            PetscCall(insert_row(s, number, i, j, *a));
            PetscCall(VecSetValue(*b, number[p], s->b[p], INSERT_VALUES));
        }
    PetscCall(MatAssemblyBegin(*a, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(*a, MAT_FINAL_ASSEMBLY));
    PetscCall(MatSetOption(*a, MAT_SPD, PETSC_TRUE));
    PetscCall(VecAssemblyBegin(*b));
    PetscCall(VecAssemblyEnd(*b));
    return PetscFree(number);
}

static PetscErrorCode timed_solve(const solver_options *options, PetscInt most_iterations, Mat a,
                                  Vec b, Vec x, double *seconds, PetscInt *iterations) {
    KSP ksp = NULL;
    PetscCall(VecSet(x, options->initial_guess));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, a, a));
    PetscCall(KSPSetInitialGuessNonzero(ksp, PETSC_TRUE));
    PetscCall(KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED));
    PetscCall(KSPSetTolerances(ksp, options->tolerance, 0, 1e30, most_iterations));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    double start = MPI_Wtime();
    PetscCall(KSPSetUp(ksp));
    PetscCall(KSPSolve(ksp, b, x));
    *seconds = MPI_Wtime() - start;
    PetscCall(KSPGetIterationNumber(ksp, iterations));
    return KSPDestroy(&ksp);
}

static PetscErrorCode measure(const solver_options *options, const grid_system *s) {
    Mat a = NULL;
    Vec b = NULL, x = NULL;
    double seconds = 0, hottest = 0;
    PetscInt iterations = 0;
    PetscCall(copy_system(s, &a, &b));
    PetscCall(VecDuplicate(b, &x));
    PetscCall(timed_solve(options, 3, a, b, x, &seconds, &iterations));
    PetscCall(timed_solve(options, 1000000, a, b, x, &seconds, &iterations));
    PetscCall(VecMax(x, NULL, &hottest));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                          "{\"seconds\": %.6f, \"iterations\": %d, \"max\": %.6f}\n", seconds,
                          (int)iterations, hottest));
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&b));
    return MatDestroy(&a);
}

int main(int argc, char **argv) {
    byte_list bytes = {0};
    problem p = {0};
    body tube = {0};
    grid_system system = {0};
    fault f = {.detail = "Cannot assemble. Usage: peer DOCUMENT [PETSc options]"};
    bool ok = argc > 1 && read_input(argv[1], MAX_DOCUMENT_BYTES, &bytes, &f) &&
              problem_parse(bytes.item, bytes.count, &p, &f) && tube_body(&p.tube, &tube) &&
              system_assemble(&tube, 1, &system);
    if (!ok)
        (void)fprintf(stderr, "%s\n", f.detail);
    ok = ok && !PetscInitialize(&argc, &argv, NULL, NULL) && !measure(&p.solver, &system) &&
         !PetscFinalize();
    system_free(&system);
    body_free(&tube);
    problem_free(&p);
    free(bytes.item);
    return !ok;
}
