/* The preconditioners. Each is built on the host and applied by a back end, as a linear map. */
#pragma once

#include "host/support/fault.h"
#include "kernels/maps.h"

typedef struct {
    int threads;
    double memory; /* bytes that the preconditioner may take */
} precond_settings;

typedef struct {
    map_source map; /* applies M^-1; points into the storage below */
    double shift;   /* a factorization broke down, and this share of the diagonal was added */
    double *diagonal;
    stencil stencil_factors;
    csr sparse_factors;
    multigrid *hierarchy;
} preconditioner;

/* Builds M from a MAP_STENCIL or MAP_CSR matrix. The caller frees `m` whatever the outcome. */
typedef bool precond_builder(map_source a, const precond_settings *settings, preconditioner *m,
                             fault *f);

typedef struct {
    const char *name, *title;
    precond_builder *build; /* NULL for the identity */
    int bytes_per_slot;     /* on a grid, at most */
    bool needs_grid;
    bool in_float;
    bool strong; /* each iteration gains a large factor, whatever the size */
} precond_type;

/* Ends with NULL. */
extern const precond_type *const precond_types[];
extern const precond_type precond_none, precond_jacobi, precond_ilu0, precond_multigrid;

static inline bool precond_suits(const precond_type *type, map_source a) {
    return !type->needs_grid || a.kind == MAP_STENCIL;
}

void preconditioner_free(preconditioner *m);
