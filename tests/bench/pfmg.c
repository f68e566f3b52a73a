/* Solves a problem document's own stencil by hypre's CG with PFMG, and prints one line of JSON.
 *
 *     mpiexec -n 2 pfmg DOCUMENT RELAXATION SWEEPS
 *
 * The document gives the tolerance and the first guess. The time is set-up plus solve, of the
 * second of two solves: assembly and warming up are left out, in the peer's favour. */
#include "client/files/beside.h"
#include "machine/fixtures.h"

#include <HYPRE_struct_ls.h>
#include <stdio.h>

enum { ENTRIES = 9, CENTRE = 4 };

/* hypre's first index runs along a line of the grid, and its second counts the lines. */
typedef struct {
    HYPRE_Int low[2], high[2];
} box;

typedef struct {
    const fixture *source;
    const stencil *a;
    int first_line, last_line; /* of this rank */
    HYPRE_StructGrid grid;
    HYPRE_StructStencil shape;
    HYPRE_StructMatrix matrix;
    HYPRE_StructVector b, x;
} structured;

static box box_of_lines(const grid_layout *layout, int first, int last) {
    const row_range rows = layout->line[first].nodes;
    return (box){.low = {rows.first, first}, .high = {rows.last - 1, last - 1}};
}

/* As few boxes as the body allows. */
static void describe_grid(structured *s) {
    const grid_line *line = s->a->layout->line;
    HYPRE_StructGridCreate(MPI_COMM_WORLD, 2, &s->grid);
    for (int first = s->first_line, last = first; first < s->last_line; first = last) {
        while (last < s->last_line && line[last].nodes.first == line[first].nodes.first &&
               line[last].nodes.last == line[first].nodes.last)
            last++;
        box lines = box_of_lines(s->a->layout, first, last);
        HYPRE_StructGridSetExtents(s->grid, lines.low, lines.high);
    }
    HYPRE_StructGridAssemble(s->grid);
    HYPRE_StructStencilCreate(2, ENTRIES, &s->shape);
    for (int entry = 0; entry < ENTRIES; entry++)
        HYPRE_StructStencilSetElement(s->shape, entry, (HYPRE_Int[]){entry % 3 - 1, entry / 3 - 1});
}

/* A hole, or a node of fixed temperature, gets the equation x = 0. */
static void copy_system(structured *s) {
    const grid_layout *layout = s->a->layout;
    HYPRE_Int entries[ENTRIES] = {0, 1, 2, 3, 4, 5, 6, 7, 8};
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, s->grid, s->shape, &s->matrix);
    HYPRE_StructMatrixSetSymmetric(s->matrix, 1);
    HYPRE_StructMatrixInitialize(s->matrix);
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, s->grid, &s->b);
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, s->grid, &s->x);
    HYPRE_StructVectorInitialize(s->b);
    HYPRE_StructVectorInitialize(s->x);
    for (int i = s->first_line; i < s->last_line; i++)
        for (int j = layout->line[i].nodes.first; j < layout->line[i].nodes.last; j++) {
            const stencil_row row = stencil_row_at(s->a, i, j);
            HYPRE_Int node[2] = {j, i};
            double values[ENTRIES];
            for (int entry = 0; entry < ENTRIES; entry++)
                values[entry] = -row.c[entry / 3][entry % 3];
            values[CENTRE] = stencil_diagonal(&row) > 0 ? stencil_diagonal(&row) : 1;
            HYPRE_StructMatrixSetValues(s->matrix, node, ENTRIES, entries, values);
            HYPRE_StructVectorSetValues(s->b, node, s->source->b[layout_dof(layout, i, j)]);
        }
    HYPRE_StructMatrixAssemble(s->matrix);
    HYPRE_StructVectorAssemble(s->b);
}

static void set_first_guess(const structured *s) {
    const grid_line *line = s->a->layout->line;
    for (int i = s->first_line; i < s->last_line; i++)
        for (int j = line[i].nodes.first; j < line[i].nodes.last; j++) {
            const stencil_row row = stencil_row_at(s->a, i, j);
            HYPRE_StructVectorSetValues(
                s->x, (HYPRE_Int[]){j, i},
                stencil_diagonal(&row) > 0 ? s->source->problem.solver.initial_guess : 0);
        }
    HYPRE_StructVectorAssemble(s->x);
}

/* A solve that stops short of the tolerance counts as endless. */
static double timed_solve(const structured *s, int relaxation, int sweeps, HYPRE_Int *iterations) {
    HYPRE_StructSolver cg = NULL, pfmg = NULL;
    set_first_guess(s);
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &pfmg);
    HYPRE_StructPFMGSetMaxIter(pfmg, 1);
    HYPRE_StructPFMGSetTol(pfmg, 0);
    HYPRE_StructPFMGSetZeroGuess(pfmg);
    HYPRE_StructPFMGSetRelaxType(pfmg, relaxation);
    HYPRE_StructPFMGSetNumPreRelax(pfmg, sweeps);
    HYPRE_StructPFMGSetNumPostRelax(pfmg, sweeps);
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, &cg);
    HYPRE_StructPCGSetTwoNorm(cg, 1);
    HYPRE_StructPCGSetTol(cg, s->source->problem.solver.tolerance);
    HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    HYPRE_StructPCGSetup(cg, s->matrix, s->b, s->x);
    HYPRE_StructPCGSolve(cg, s->matrix, s->b, s->x);
    const double seconds = MPI_Wtime() - start;
    HYPRE_StructPCGGetNumIterations(cg, iterations);
    double residual = NAN;
    HYPRE_StructPCGGetFinalRelativeResidualNorm(cg, &residual);
    HYPRE_StructPCGDestroy(cg);
    HYPRE_StructPFMGDestroy(pfmg);
    return residual <= s->source->problem.solver.tolerance ? seconds : 1e9;
}

static double hottest(const structured *s) {
    const grid_line *line = s->a->layout->line;
    double most = 0, value = 0;
    for (int i = s->first_line; i < s->last_line; i++)
        for (int j = line[i].nodes.first; j < line[i].nodes.last; j++) {
            HYPRE_StructVectorGetValues(s->x, (HYPRE_Int[]){j, i}, &value);
            most = fmax(most, value);
        }
    MPI_Allreduce(MPI_IN_PLACE, &most, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return most;
}

static void measure(const fixture *source, int relaxation, int sweeps) {
    int rank = 0, ranks = 1;
    HYPRE_Int iterations = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    structured s = {.source = source, .a = source->system.matrix.grid};
    s.first_line = layout_split(s.a->layout, rank, ranks);
    s.last_line = layout_split(s.a->layout, rank + 1, ranks);
    describe_grid(&s);
    copy_system(&s);
    (void)timed_solve(&s, relaxation, sweeps, &iterations);
    const double seconds = timed_solve(&s, relaxation, sweeps, &iterations), most = hottest(&s);
    if (rank == 0)
        printf("{\"seconds\": %.6f, \"iterations\": %d, \"max\": %.6f}\n", seconds, (int)iterations,
               most);
    HYPRE_StructVectorDestroy(s.x);
    HYPRE_StructVectorDestroy(s.b);
    HYPRE_StructMatrixDestroy(s.matrix);
    HYPRE_StructStencilDestroy(s.shape);
    HYPRE_StructGridDestroy(s.grid);
}

int main(int argc, char **argv) {
    byte_list bundle = {0};
    fixture s = {0};
    fault f = {.detail = "That is no grid. Usage: pfmg DOCUMENT RELAXATION SWEEPS"};
    const bool ok = argc == 4 && read_bundle(argv[1], &bundle, &f) &&
                    problem_from_bundle(&bundle, model_schemas, &s.problem, &f) &&
                    fixture_assemble(&s, &f) && s.system.matrix.grid;
    if (ok) {
        MPI_Init(NULL, NULL);
        HYPRE_Init();
        measure(&s, (int)strtol(argv[2], NULL, 10), (int)strtol(argv[3], NULL, 10));
        HYPRE_Finalize();
        MPI_Finalize();
    } else {
        (void)fprintf(stderr, "%s\n", f.detail);
    }
    fixture_free(&s);
    free(bundle.item);
    return !ok;
}
