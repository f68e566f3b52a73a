/* From a planned problem to its result, on the GPU where that is safe and worth while. */
#pragma once

#include "host/device/gpu.h"
#include "host/solve/state.h"

typedef struct {
    resources available;
    gpu *gpu;
    monitor watcher;
    /* Words the fault of a study's run for its row: JSON text to be freed, or NULL. */
    char *(*fault_to_json)(const fault *f);
    long run; /* of a study, or 0 */
    head_start start;
} solve_context;

/* Free the result whatever the outcome. It points into the plan. */
bool solve_problem(const plan *planned, const solve_context *context, result *r, fault *f);
