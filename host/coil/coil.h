/* A tube's films depend on its temperatures, and in a coil so do its fluids. Both are settled with
 * drafts, which are solves on a few cells, before the document's own solve. */
#pragma once

#include "host/solve/context.h"

/* As plan_problem, once a tube has its constant films: for a rating, those where its metal is
 * hottest. A solve that is cancelled meanwhile is no fault. */
bool plan_with_flows(problem *p, const solve_context *context, plan *out, fault *f);
