/* The one test of every back end: each operation, on seeded data at awkward sizes, against the
 * reference kernels. All vectors and scalars are compared after each, so a stray write shows. */
#pragma once

#include "host/support/fault.h"
#include "kernels/backend.h"

typedef enum { CONFORMANCE_QUICK, CONFORMANCE_WHOLE } conformance_depth;

/* The number of checks that passed, or -1 with the first disagreement as the fault. */
int conformance_run(backend_source candidate, conformance_depth depth, fault *f);
