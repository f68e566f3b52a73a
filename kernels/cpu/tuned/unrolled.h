/* The element loop with constant counts, for the usual elements. */
#pragma once

#include "kernels/cpu/tuned/tuned.h" /* first, for the width of the lanes */

#include "kernels/element_loop/loop.h"

typedef void run_integrator(const loop_task *task, const element_run *run);

/* NULL for any other element. */
run_integrator *TUNED(unrolled_integrator)(const loop_task *task, const element_set *set,
                                           loop_shape s);

/* For any element of three dimensions. */
run_integrator *TUNED(solid_integrator)(loop_shape s);
