/* From a planned problem to its result, on the GPU where that is safe and worth while. */
#pragma once

#include "host/solve/context.h"
#include "machine/gpu.h"

/* The context's device is a `gpu`. */
problem_solver solve_problem;
