/* What the runs of a document are given by whoever asks for them. */
#pragma once

#include "host/solve/state.h"

typedef struct solve_context solve_context;

/* Free the result whatever the outcome. It points into the plan. */
typedef bool problem_solver(const plan *planned, const solve_context *context, result *r, fault *f);

struct solve_context {
    resources available;
    problem_solver *solve; /* which chooses the back end */
    void *device;          /* for that function */
    monitor watcher;
    /* Words the fault of a study's run for its row: JSON text to be freed, or NULL. */
    char *(*fault_to_json)(const fault *f);
    long run; /* of a study, or 0 */
    head_start start;
};
