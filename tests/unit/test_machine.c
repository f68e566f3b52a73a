/* Control groups, as a container's files show them. */
#include "host/support/text.h"
#include "machine/resources.h"
#include "tests/unit/unit.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static void put(const char *root, const char *name, const char *text) {
    char path[256];
    text_format(path, sizeof path, "%s/%s", root, name);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "we");
    assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int make_root(void **state) {
    *state = strdup("/tmp/krytherm-cgroup-XXXXXX");
    return !mkdtemp(*state);
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk) {
    (void)about, (void)kind, (void)walk;
    return remove(path);
}

static int remove_root(void **state) {
    int failed = nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return failed;
}

static void version_2_takes_the_tightest_ancestor(void **state) {
    put(*state, "proc/self/cgroup", "0::/pod/app\n");
    put(*state, "sys/fs/cgroup/pod/app/cpu.max", "max 100000\n");
    assert_true(isinf(cgroup_cpu_quota(*state)));
    put(*state, "sys/fs/cgroup/pod/cpu.max", "150000 100000\n");
    assert_near(cgroup_cpu_quota(*state), 1.5, 0);
    put(*state, "sys/fs/cgroup/pod/memory.max", "1000000\n");
    put(*state, "sys/fs/cgroup/pod/memory.current", "250000\n");
    assert_near(cgroup_free_memory(*state), 750000, 0);
}

static void version_1_is_found_at_the_mount_point(void **state) {
    put(*state, "proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n");
    put(*state, "sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n");
    put(*state, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    assert_true(isinf(cgroup_cpu_quota(*state)));
    put(*state, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "200000\n");
    assert_near(cgroup_cpu_quota(*state), 4, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(version_2_takes_the_tightest_ancestor, make_root,
                                        remove_root),
        cmocka_unit_test_setup_teardown(version_1_is_found_at_the_mount_point, make_root,
                                        remove_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
