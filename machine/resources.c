#include "machine/resources.h"

#include "host/support/text.h"

#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/* The number at position `index` after `key` on the first line that starts with it, or NaN. */
static double read_number(const char *folder, const char *name, const char *key, int index) {
    char path[PATH_MAX], line[256];
    text_format(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return NAN;
    double value = NAN;
    while (fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        char *at = line + strlen(key), *end = NULL;
        for (int k = 0; k <= index; k++, at = end) {
            value = strtod(at, &end);
            value = end == at ? NAN : value; /* "max" */
        }
        break;
    }
    (void)fclose(file);
    return value;
}

static bool lists_controller(char *controllers, const char *wanted) {
    char *rest = NULL;
    for (char *name = strtok_r(controllers, ",", &rest); name; name = strtok_r(NULL, ",", &rest))
        if (strcmp(name, wanted) == 0)
            return true;
    return false;
}

/* The least of `limit` over the process's group and all its ancestors. A container may see only
 * the top of that path. fmin passes over the NaN of a missing file. */
static double tightest(const char *root, const char *controller, double (*limit)(const char *)) {
    char line[PATH_MAX], folder[PATH_MAX];
    text_format(folder, sizeof folder, "%s/proc/self/cgroup", root);
    FILE *groups = fopen(folder, "re");
    double least = INFINITY;
    while (groups && fgets(line, sizeof line, groups)) {
        char *controllers = strchr(line, ':'),
             *path = controllers ? strchr(++controllers, ':') : NULL;
        if (!path)
            continue;
        *path++ = '\0';
        path[strcspn(path, "\n")] = '\0';
        bool unified = *controllers == '\0';
        if (!unified && !lists_controller(controllers, controller))
            continue;
        for (char *cut = path + strlen(path); cut; cut = strrchr(path, '/')) {
            *cut = '\0';
            text_format(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root,
                        unified ? "" : controller, path);
            least = fmin(least, limit(folder));
        }
    }
    if (groups)
        (void)fclose(groups);
    return least;
}

static double group_cpu_quota(const char *folder) {
    double quota = read_number(folder, "cpu.max", "", 0);
    if (quota > 0)
        return quota / read_number(folder, "cpu.max", "", 1);
    quota = read_number(folder, "cpu.cfs_quota_us", "", 0);
    return quota > 0 ? quota / read_number(folder, "cpu.cfs_period_us", "", 0) : NAN;
}

/* Cached files count as used, but the kernel gives them up on demand. */
static double group_free_memory(const char *folder) {
    static const struct {
        const char *limit, *used, *inactive_cache, *active_cache;
    } versions[] = {
        {"memory.max", "memory.current", "inactive_file ", "active_file "},
        {"memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file ",
         "total_active_file "},
    };
    for (int v = 0; v < 2; v++) {
        double limit = read_number(folder, versions[v].limit, "", 0);
        if (limit < 0x1p60) /* v1 writes "none" as nearly 2^63 */
            return limit - fmax(read_number(folder, versions[v].used, "", 0), 0) +
                   fmax(read_number(folder, "memory.stat", versions[v].inactive_cache, 0), 0) +
                   fmax(read_number(folder, "memory.stat", versions[v].active_cache, 0), 0);
    }
    return NAN;
}

double cgroup_cpu_quota(const char *root) {
    return tightest(root, "cpu", group_cpu_quota);
}

double cgroup_free_memory(const char *root) {
    return tightest(root, "memory", group_free_memory);
}

static double room_under(int resource, const char *usage_key) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur -
           1024 * fmax(read_number("/proc/self", "status", usage_key, 0), 0);
}

resources machine_resources(void) {
    /* Rounded down: a thread that is throttled holds up the others at every barrier. */
    double cores = fmin(omp_get_max_threads(), omp_get_num_procs());
    cores = fmax(1, fmin(cores, floor(cgroup_cpu_quota("") + 0.01)));
    double memory =
        fmin(1024 * read_number("/proc", "meminfo", "MemAvailable:", 0), cgroup_free_memory(""));
    memory =
        fmin(memory, fmin(room_under(RLIMIT_AS, "VmSize:"), room_under(RLIMIT_DATA, "VmData:")));
    return (resources){(int)cores, fmax(memory, 0)};
}
