/* One solve, with all that its result points into. */
#pragma once

#include "host/solve/plan.h"
#include "host/solve/result.h"

/* A race's runs leave the first two empty, and use those of the document. */
typedef struct trial {
    problem problem;
    plan plan;
    result result;
    /* The problem may be a copy, which owns only its steps; and then the trial may own the one that
     * it was copied from. */
    bool is_copy;
    struct trial *original;
} trial;

void trial_free(trial *t); /* takes NULL */
