#include "host/precond/precond.h"

#include "host/precond/multigrid.h"
#include "kernels/memory.h"

const precond_type precond_none = {.name = "none", .title = "no preconditioner"};

const precond_type *const precond_types[] = {
    &precond_none, &precond_jacobi, &precond_ilu0, &precond_multigrid, NULL,
};

void preconditioner_free(preconditioner *m) {
    array_free(m->diagonal);
    stencil_free(&m->stencil_factors);
    csr_free(&m->sparse_factors);
    multigrid_free(m->hierarchy);
    *m = (preconditioner){0};
}
