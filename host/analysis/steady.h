/* From a checked problem to its result. */
#pragma once

#include "host/analysis/plan.h"

/* `memory` is what the solve may take, in bytes. Free the result whatever the outcome. */
bool solve_steady(const problem *p, const plan *planned, double memory, monitor watcher, result *r,
                  fault *f);
