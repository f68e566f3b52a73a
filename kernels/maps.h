/* The linear maps that a back end can apply, as the host describes them. */
#pragma once

#include "kernels/csr.h"
#include "kernels/multigrid.h"
#include "kernels/stencil.h"

typedef enum {
    MAP_STENCIL,
    MAP_CSR,
    MAP_DIAGONAL,
    /* (L D L')^-1 with L unit lower triangular. The couplings hold minus the entries of L' and
     * `leak` holds D^-1. */
    MAP_STENCIL_FACTORS,
    /* (L U)^-1, with L (less its unit diagonal) and U in one matrix that stores its diagonal. */
    MAP_CSR_FACTORS,
    MAP_MULTIGRID,
    MAP_KINDS
} map_kind;

typedef struct {
    map_kind kind;
    union {
        const stencil *on_grid;
        const csr *sparse;
        const double *diagonal;
        const multigrid *hierarchy;
    };
} map_source;
