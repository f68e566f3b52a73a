/* From a checked problem to its result, on the GPU where that is safe and worth while. */
#pragma once

#include "host/analysis/plan.h"
#include "host/device/gpu.h"

typedef struct {
    resources available;
    gpu *gpu;
    monitor watcher;
} solve_context;

/* Free the result whatever the outcome. */
bool solve_problem(const problem *p, const plan *planned, const solve_context *context, result *r,
                   fault *f);
