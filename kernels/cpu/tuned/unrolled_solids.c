/* The element loop for solids. Only the dimension is a constant, which unrolls the mapping. */
#define FOR_CONSTANTS
#include "kernels/cpu/tuned/unrolled.h"

static inline loop_shape solid_shape(const loop_task *task, const element_run *run,
                                     bool for_matrix) {
    loop_shape s = shape_of_run(task, run);
    s.dimension = 3;
    s.for_matrix = for_matrix;
    return s;
}

static void residual_of_solids(const loop_task *task, const element_run *run) {
    integrate_run_as(task, run, solid_shape(task, run, false));
}

static void matrix_of_solids(const loop_task *task, const element_run *run) {
    integrate_run_as(task, run, solid_shape(task, run, true));
}

run_integrator *TUNED(solid_integrator)(loop_shape s) {
    return s.for_matrix ? matrix_of_solids : residual_of_solids;
}
