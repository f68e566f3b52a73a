/* How fast a machine's GPU and CPU are, and so which of them a solve should take. */
#pragma once

#include "host/solve/plan.h"

#include <limits.h>

typedef struct {
    double gpu_bandwidth, cpu_bandwidth; /* bytes a second, as a solve attains them */
    double launch_seconds, start_seconds;
} machine_rates;

/* What `selftest` has saved, or else a guess at a modest card. */
machine_rates load_rates(int cores);
/* `path` receives where. */
bool save_rates(const machine_rates *rates, char path[PATH_MAX], fault *f);

typedef struct {
    double on_cpu, on_gpu;
} estimated_seconds;

/* Good to a factor of two or three. `starts` tells that CUDA has yet to start. */
estimated_seconds estimate_seconds(const plan *planned, const machine_rates *rates, bool starts);
