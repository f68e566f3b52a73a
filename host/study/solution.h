/* From a document to its answer: one solve, or a study of several. */
#pragma once

#include "host/solve/context.h"

typedef struct {
    char *json;
    bool converged, cancelled;
    byte_list field; /* packed, if it was wanted */
} solution;

enum { WANTS_FIELD = 1, WANTS_SYSTEM = 2 };

/* Free the solution whatever the outcome. */
bool solve_bundle(const byte_list *bundle, const solve_context *context, unsigned wants,
                  solution *out, fault *f);
void solution_free(solution *out);
