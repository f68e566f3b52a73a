/* The linear maps that a back end can apply, as the host describes them. */
#pragma once

#include "kernels/algebraic.h"
#include "kernels/csr.h"
#include "kernels/elements.h"
#include "kernels/exchange.h"
#include "kernels/multigrid.h"
#include "kernels/patterns.h"
#include "kernels/stencil.h"
#include "kernels/strip_matrix.h"
#include "kernels/strip_multigrid.h"

typedef enum {
    MAP_STENCIL,
    MAP_CSR,
    MAP_DIAGONAL,
    /* (L D L')^-1 with L unit lower triangular. The couplings hold minus the entries of L' and
     * `row_sum` holds D^-1. */
    MAP_STENCIL_FACTORS,
    /* (L U)^-1, with L (less its unit diagonal) and U in one matrix that stores its diagonal. */
    MAP_CSR_FACTORS,
    MAP_MULTIGRID,
    MAP_ALGEBRAIC,
    MAP_ELEMENTS,
    MAP_ELEMENT_FACTORS,
    MAP_PATTERNS,
    MAP_NONSYMMETRIC_STENCIL,
    MAP_STRIPS,
    MAP_STRIP_MULTIGRID,
    MAP_KINDS
} map_kind;

typedef struct {
    map_kind kind;
    union {
        const stencil *on_grid;
        const nonsymmetric_stencil *whole_grid;
        const csr *sparse;
        const double *diagonal;
        const multigrid *hierarchy;
        const algebraic *aggregates;
        const element_matrix *elements;
        const element_factors *element_inverse;
        const pattern_matrix *patterns;
        const strip_matrix *strips;
        const strip_multigrid *strip_hierarchy;
    };
    /* NULL, or what is taken from a matrix's product. Preconditioners know nothing of it. */
    const surface_exchange *exchange;
} map_source;

/* Of a matrix; not of a preconditioner. */
static inline size_t map_rows(map_source a) {
    if (a.kind == MAP_STENCIL)
        return a.on_grid->layout->dofs;
    if (a.kind == MAP_NONSYMMETRIC_STENCIL)
        return a.whole_grid->symmetric->layout->dofs;
    if (a.kind == MAP_STRIPS)
        return strip_dofs(a.strips->layout);
    return (size_t)(a.kind == MAP_CSR        ? a.sparse->rows
                    : a.kind == MAP_ELEMENTS ? a.elements->rows
                                             : a.patterns->rows);
}

/* A stencil, strips, patterns or compressed rows, as compressed rows: its own, or else `converted`,
 * which is filled if it is empty, and is the caller's to free. NULL when memory is short. */
const csr *rows_of(map_source a, csr *converted);
