/* One solve, with all that its result points into. */
#pragma once

#include "host/solve/plan.h"
#include "host/solve/result.h"

/* A race's runs leave the first two empty, and use those of the document. */
typedef struct {
    problem problem;
    plan plan;
    result result;
} trial;

void trial_free(trial *t); /* takes NULL */
