/* The one test of every back end: each operation, on seeded data at awkward sizes, against the
 * reference kernels. All vectors and scalars are compared after each, so a stray write shows. */
#pragma once

#include "host/support/fault.h"
#include "kernels/backend.h"

/* A quick check takes only the parts that a solve will use. */
enum {
    CHECKS_VECTORS = 1 << 0,
    CHECKS_BLOCKS = 1 << 1, /* of vectors, by cuBLAS */
    CHECKS_PLANE_GRID = 1 << 2,
    CHECKS_SOLID_GRID = 1 << 3,
    CHECKS_ROWS = 1 << 4,
    CHECKS_FACTORS = 1 << 5, /* by cuSPARSE */
    CHECKS_ELEMENT_FACTORS = 1 << 6,
    CHECKS_PATTERNS = 1 << 7,
    CHECKS_ELEMENT_LOOP = 1 << 8, /* for each of the grids and the rows that is named beside it */
    CHECKS_GALERKIN = 1 << 9,     /* by cuSPARSE */
    CONFORMANCE_QUICK = (1 << 10) - 1,
    AT_ALL_SIZES = 1 << 10,
    CONFORMANCE_WHOLE = CONFORMANCE_QUICK | AT_ALL_SIZES
};

/* The number of checks that passed, or -1 with the first disagreement as the fault. */
int conformance_run(backend_source candidate, unsigned parts, fault *f);
