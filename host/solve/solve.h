/* From a planned problem to its result, on the GPU where that is safe and worth while. */
#pragma once

#include "host/device/gpu.h"
#include "host/study/context.h"

/* The context's device is a `gpu`. */
problem_solver solve_problem;
