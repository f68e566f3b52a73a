#include "host/solve/aside.h"

#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"

#include <string.h>

enum { MOST_ITERATIONS = 1000 };

solve_settings settings_aside(solve_settings settings, bool symmetric, solver_choice *choice) {
    *choice = (solver_choice){.options = settings.choice->options,
                              .strong = settings.choice->strong,
                              .nonsymmetric = !symmetric};
    choice->options.method =
        symmetric && choice->strong->needs_symmetry ? &method_cg : &method_gmres;
    choice->options.preconditioner = choice->strong;
    choice->options.criterion = BY_RELATIVE_RESIDUAL;
    choice->options.max_iterations = MOST_ITERATIONS;
    return (solve_settings){
        .choice = choice,
        .watcher = {NULL, settings.watcher.threads_allowed, settings.watcher.context},
        .memory = settings.memory,
        .backends = cpu_backends(cpu_tuned_kernels(0))};
}

bool open_aside(linear_solver *s, linear_system system, double *b, solve_settings settings,
                fault *f) {
    const size_t length = map_rows(system.a);
    return linear_open(s, length, b, b + array_stride(length), settings, f) &&
           operators_set(&s->operators, system, false, f) && operators_prepare(&s->operators, f);
}

bool solve_aside(linear_solver *s, double tolerance) {
    memset(s->x, 0, backend_of(s)->length * sizeof(double));
    linear_extend_limit(s);
    krylov_begin(&s->run);
    const stop_reason reason = krylov_converge(&s->run, tolerance);
    return reason == STOP_TOLERANCE || (reason == STOP_STAGNATED && s->run.residual < 0.1);
}
