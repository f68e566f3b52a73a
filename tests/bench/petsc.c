/* Solves a problem document's own matrix with PETSc, and prints one line of JSON.
 *
 *     mpiexec -n 2 petsc DOCUMENT [PETSc options]
 *
 * The document gives the tolerance and the first guess. The time is set-up plus solve, of the
 * second of two solves: assembly and warming up are left out, in the peer's favour. */
#include "client/files/beside.h"
#include "host/solve/figures.h"
#include "machine/fixtures.h"

#include <petscksp.h>

static PetscErrorCode copy_system(const result *s, Mat *a, Vec *b) {
    const csr *rows = &s->matrix;
    PetscInt first = 0, last = 0, longest = 0;
    for (int i = 0; i < rows->rows; i++)
        longest = PetscMax(longest, rows->start[i + 1] - rows->start[i]);
    PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, rows->rows, rows->rows,
                           longest, NULL, longest, NULL, a));
    PetscCall(MatCreateVecs(*a, NULL, b));
    PetscCall(MatGetOwnershipRange(*a, &first, &last));
    for (PetscInt i = first; i < last; i++) {
        const int k = rows->start[i];
        PetscCall(MatSetValues(*a, 1, &i, rows->start[i + 1] - k, rows->column + k, rows->value + k,
                               INSERT_VALUES));
        PetscCall(VecSetValue(*b, i, s->rhs[i], INSERT_VALUES));
    }
    PetscCall(MatAssemblyBegin(*a, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(*a, MAT_FINAL_ASSEMBLY));
    PetscCall(MatSetOption(*a, MAT_SPD, PETSC_TRUE));
    PetscCall(VecAssemblyBegin(*b));
    PetscCall(VecAssemblyEnd(*b));
    return 0;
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

static PetscErrorCode measure(const solver_options *options, const result *s) {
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
    byte_list bundle = {0};
    fixture s = {0};
    result system = {.domain = &s.domain};
    fault f = {.detail = "Cannot assemble. Usage: petsc DOCUMENT [PETSc options]"};
    bool ok = argc > 1 && read_bundle(argv[1], &bundle, &f) &&
              problem_from_bundle(&bundle, model_schemas, &s.problem, &f) &&
              fixture_assemble(&s, &f) && keep_system(s.system.matrix.a, s.b, &system);
    if (!ok)
        (void)fprintf(stderr, "%s\n", f.detail);
    ok = ok && !PetscInitialize(&argc, &argv, NULL, NULL) && !measure(&s.problem.solver, &system) &&
         !PetscFinalize();
    result_free(&system);
    fixture_free(&s);
    free(bundle.item);
    return !ok;
}
