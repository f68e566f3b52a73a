/* The cores and memory that this process may really use, inside a container too. */
#pragma once

#include "host/solve/plan.h"

resources machine_resources(void);

/* The limits of the process's control groups (v1 or v2), and INFINITY where there is none.
 * `root` is put before /proc and /sys. */
double cgroup_cpu_quota(const char *root);
double cgroup_free_memory(const char *root);
