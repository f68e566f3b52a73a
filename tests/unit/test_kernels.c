/* The tuned kernels of every instruction set that this processor runs, against the reference. */
#include "host/selftest/conformance.h"
#include "kernels/cpu/kernels.h"
#include "kernels/memory.h"
#include "tests/unit/unit.h"

typedef struct {
    const cpu_kernels *kernels;
    int threads;
} choice;

static backend *open_choice(const void *context, size_t length) {
    const choice *c = context;
    return cpu_backend_open(c->kernels, length, c->threads);
}

TEST(tuned_kernels_conform) {
    for (int k = 0; cpu_tuned_kernels(k); k++) {
        choice c = {cpu_tuned_kernels(k), k == 1 ? 1 : 3};
        fault f;
        if (conformance_run((backend_source){open_choice, &c}, CONFORMANCE_WHOLE, &f) < 50)
            fail_msg("%s: %s", cpu_kernels_name(c.kernels), f.detail);
    }
}

static double dot_without_last(const team *t, const double *x, const double *y) {
    return reference_kernels.dot(&(team){.length = t->length - 1}, x, y);
}

TEST(the_suite_notices_a_wrong_kernel) {
    cpu_kernels wrong = reference_kernels;
    wrong.dot = dot_without_last;
    fault f;
    backend_source source = {open_choice, &(choice){&wrong, 1}};
    assert_int_equal(conformance_run(source, CONFORMANCE_QUICK, &f), -1);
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
