/* The bounds of a formula hold what muParser makes of it, and tell where it switches. */
#include "host/problem/fields.h"
#include "host/problem/formula.h"
#include "host/support/random.h"
#include "tests/unit/unit.h"

static const field anything = {
    .kind = &quantity_number, .least = -INFINITY, .most = INFINITY, OF_BOUNDARY};

static formula_bounds bounds_in_time(const varying *v, double from, double to) {
    return bound_formula(v->formula,
                         (interval[]){{0.3, 0.3}, {-0.7, -0.7}, {2, 2}, {from, to}, {300, 300}});
}

static varying compiled(const char *text) {
    fault f;
    varying v = {0};
    assert_true(formula_compile(&(reader){.f = &f}, &anything, text, &v));
    return v;
}

TEST(bounds_hold_every_value_and_close_on_a_point) {
    static const char *const texts[] = {
        "-t^2 + 2^-t - 2^t^2/1e9 + 3*-t",
        "1.5e-3*T - .25E+1*x/y + pi*e*z - r",
        "t<1 ? 5 : t<=2 && x>0 || t==7 ? t : -t",
        "sin(3*t)*cos(t/2) + tan(t/9)",
        "mod(t, 0.7) + floor(t) + rint(2*t) + sign(t-1)",
        "abs(t-1)^0.25 + pow(t, 3) + (t+4)^-2",
        "min(t, 1, x) + max(t, y) + sum(t, t, 1) + avg(t, 2, 6) + sum(t)",
        "exp(-((t-1)/0.1)^2) + erf(t) + erfc(t)",
        "sqrt(t+3) + log(t+4) + ln(t+4) + log2(t+4) + log10(t+4)",
        "asin(t/4) + acos(t/4) + atan(t) + atanh(t/4) + atan2(t, y)",
        "sinh(t) + cosh(t) + tanh(t) + asinh(t) + acosh(t+5)",
        "(t != 1) + (t >= 0) * (t > -1 < 2) + 1/(t-0.5)"};
    uint64_t seed = 1;
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        const varying v = compiled(texts[k]);
        for (int trial = 0; trial < 300; trial++) {
            const double t = 1.5 * random_signed(&seed), before = fabs(random_signed(&seed)),
                         after = fabs(random_signed(&seed));
            const double value = varying_at(&v, &(place){0.3, -0.7, 2, t, 300, NULL}),
                         slack = 1e-11 * (1 + fabs(value));
            const interval wide = bounds_in_time(&v, t - before, t + after).range,
                           narrow = bounds_in_time(&v, t, t).range;
            assert_true(wide.low <= value + slack && value - slack <= wide.high);
            assert_near(narrow.low, value, slack);
            assert_near(narrow.high, value, slack);
        }
        formula_free(v.formula);
    }
}

TEST(a_switch_is_seen_only_where_it_is) {
    static const char *const texts[] = {"t<10 ? 5 : 0", "mod(t, 10)", "floor(t/10)", "sign(t-10)*x",
                                        "abs(t-10)<1e-6"};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        const varying v = compiled(texts[k]);
        assert_int_equal(bounds_in_time(&v, 9.5, 10.1).switches, OF_TIME);
        assert_int_equal(bounds_in_time(&v, 1, 9.9).switches, 0);
        assert_int_equal(bounds_in_time(&v, 10.1, 19).switches, 0);
        formula_free(v.formula);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bounds_hold_every_value_and_close_on_a_point),
        cmocka_unit_test(a_switch_is_seen_only_where_it_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
