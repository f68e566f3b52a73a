/* Conversion factors are those of NIST Special Publication 811. */
#include "host/problem/units.h"
#include "tests/unit/unit.h"

TEST(quantities_convert_to_si) {
    static const struct {
        const char *text;
        const quantity *kind;
        double si;
    } cases[] = {
        {"15 mm", &quantity_length, 0.015},
        {"0.5in", &quantity_length, 0.0127},
        {" 2e1\u00a0\u00b5m ", &quantity_length, 2e-5},
        {"0.25", &quantity_length, 0.25},
        {"400 \u00b0C", &quantity_temperature, 673.15},
        {"-40 degF", &quantity_temperature, 233.15},
        {"1.5 h", &quantity_time, 5400},
        {"2 kW/(m2 K)", &quantity_film_coefficient, 2000},
        {"60 W/m\u00b2\u00b7\u00b0C", &quantity_film_coefficient, 60},
        {"44 W/mK", &quantity_conductivity, 44},
        {"44 W m-1 K-1", &quantity_conductivity, 44},
        {"1 Btu/(h ft degF)", &quantity_conductivity, 1.730735},
        {"1 Btu/(h ft2 degF)", &quantity_film_coefficient, 5.678263},
        {"1 lb/ft^3", &quantity_density, 16.01846},
        {"1 psi", &quantity_pressure, 6894.757},
        {"2.5 bar", &quantity_pressure, 2.5e5},
        {"3.6 t/h", &quantity_mass_flow, 1},
        {"1 ft/min", &quantity_velocity, 5.08e-3},
        {"1 lb/(ft h)", &quantity_viscosity, 4.133789e-4},
        {"0.4 mPa s", &quantity_viscosity, 4e-4},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        double si = 0;
        assert_int_equal(quantity_parse(cases[k].text, cases[k].kind, &si), UNIT_OK);
        assert_near(si, cases[k].si, 5e-7 * cases[k].si);
    }
}

TEST(each_mistake_is_told_apart) {
    static const struct {
        const char *text;
        unit_status status;
    } cases[] = {
        {"", UNIT_NO_NUMBER},       {"nan", UNIT_NO_NUMBER},      {"0x10", UNIT_NO_NUMBER},
        {"1,5 mm", UNIT_COMMA},     {"3 furlongs", UNIT_UNKNOWN}, {"3 (mm", UNIT_UNKNOWN},
        {"1 000 mm", UNIT_UNKNOWN}, {"3 kg", UNIT_WRONG_KIND},    {"3 mm2", UNIT_WRONG_KIND},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        assert_int_equal(quantity_parse(cases[k].text, &quantity_length, &(double){0}),
                         cases[k].status);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantities_convert_to_si),
        cmocka_unit_test(each_mistake_is_told_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
