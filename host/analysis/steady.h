/* A steady problem on one back end. */
#pragma once

#include "host/analysis/linear.h"
#include "host/analysis/plan.h"

/* Free the result whatever the outcome. */
bool solve_steady(const problem *p, const plan *planned, solve_settings settings, result *r,
                  fault *f);
