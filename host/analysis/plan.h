/* What a problem will take, found before anything large is allocated. */
#pragma once

#include "host/mesh/body.h"
#include "host/result/result.h"
#include "host/support/machine.h"

typedef struct {
    solver_options solver; /* with every `auto` and default filled in, the tolerance aside */
    body_size size;
    double memory;     /* bytes at the peak, a little above the truth */
    double time_limit; /* of the whole problem, or 0 */
    bool needs_gpu;
    warning_list warnings;
} plan;

/* Refuses a problem that is past a limit, or does not fit in `available`. */
bool plan_problem(const problem *p, resources available, plan *out, fault *f);

/* Text to be freed, or NULL when memory is short. */
char *plan_to_json(const plan *p);
