/* The tuned kernels of every instruction set that this processor runs, against the reference. */
#include "kernels/cpu/kernels.h"
#include "kernels/memory.h"
#include "machine/conformance.h"
#include "tests/unit/unit.h"

TEST(tuned_kernels_conform) {
    for (int k = 0; cpu_tuned_kernels(k); k++) {
        fault f;
        if (conformance_run(cpu_backends(cpu_tuned_kernels(k)), CONFORMANCE_WHOLE, &f) < 50)
            fail_msg("%s: %s", cpu_kernels_name(cpu_tuned_kernels(k)), f.detail);
    }
}

static double dot_without_last(const team *t, const double *x, const double *y) {
    return reference_kernels.dot(&(team){.length = t->length - 1}, x, y);
}

TEST(the_suite_notices_a_wrong_kernel) {
    cpu_kernels wrong = reference_kernels;
    wrong.dot = dot_without_last;
    fault f;

    assert_int_equal(conformance_run(cpu_backends(&wrong), CONFORMANCE_QUICK, &f), -1);
}

TEST(sizes_that_overflow_are_refused) {
    assert_null(array_new(SIZE_MAX / 4, 8));
    assert_null(array_new(SIZE_MAX, 1));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tuned_kernels_conform),
        cmocka_unit_test(the_suite_notices_a_wrong_kernel),
        cmocka_unit_test(sizes_that_overflow_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
