/* Solves on the side, for what is reported about an answer: on the host, with the strong
 * preconditioner, and telling of no iteration. */
#pragma once

#include "host/solve/linear.h"

/* `choice` is filled in, and must outlive the settings that are returned. */
solve_settings settings_aside(solve_settings settings, bool symmetric, solver_choice *choice);

/* b is followed by x, one array_stride later. Close the solver whatever the outcome. */
bool open_aside(linear_solver *s, linear_system system, double *b, solve_settings settings,
                fault *f);

/* x = A^-1 b. False when the residual would not fall near the tolerance. */
bool solve_aside(linear_solver *s, double tolerance);

/* A matrix that is applied element by element is also there whole. */
static inline linear_system assembled_form(linear_system s) {
    const surface_exchange *exchange = s.a.exchange;
    if (s.a.kind == MAP_ELEMENTS)
        s.a = symmetric_part(&s);
    s.a.exchange = exchange;
    return s;
}
