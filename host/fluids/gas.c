/* Ideal gases, and mixtures of them by the rules of Wilke (1950) and of Mason and Saxena (1958). */
#include "host/fluids/if97.h"

enum { TERMS = 5 };
static const double least_temperature = 230, most_temperature = 1500;
static const double molar_gas_constant = 8314.46; /* J/(kmol K) */

/* The logarithm of each property is a polynomial in ln(T / 600 K), fitted to CoolProp 8.1. */
static const struct {
    double molar_mass;       /* kg/kmol */
    double highest_pressure; /* of its own part, at which it is nearly ideal */
    double specific_heat[TERMS], viscosity[TERMS], conductivity[TERMS];
} gases[GASES] = {
    [NITROGEN] = {28.01348,
                  1e6,
                  {6.980876, 0.117615, 0.106979, -0.025986, -0.048107},
                  {-10.433808, 0.684776, -0.035055, 0.021800, -0.004075},
                  {-3.097988, 0.819028, 0.056326, 0.001224, -0.050060}},
    [OXYGEN] = {31.9988,
                1e6,
                {6.911187, 0.170152, 0.011762, -0.060465, 0.012773},
                {-10.267998, 0.703359, -0.057403, 0.016016, 0.003304},
                {-3.043605, 0.811775, -0.041184, 0.016192, 0.001503}},
    [CARBON_DIOXIDE] = {44.0098,
                        2e5,
                        {6.981449, 0.310524, -0.069077, -0.037552, 0.016192},
                        {-10.487885, 0.818426, -0.113621, 0.005154, 0.019582},
                        {-3.195219, 1.172540, -0.194989, -0.022561, 0.029290}},
    [WATER_VAPOUR] = {18.015268,
                      1e5,
                      {7.608367, 0.190809, 0.126579, -0.001403, -0.026511},
                      {-10.750902, 1.159868, -0.071053, -0.115528, 0.062607},
                      {-3.073223, 1.424868, 0.053520, -0.122267, 0.033776}},
    [ARGON] = {39.948,
               1e6,
               {6.254924, -0.000960, 0.001169, -0.001398, 0.000844},
               {-10.152036, 0.727117, -0.065884, 0.013344, 0.003435},
               {-3.487626, 0.724795, -0.068200, 0.013538, 0.003629}},
    [AIR] = {28.96546,
             1e6,
             {6.958256, 0.128363, 0.085631, -0.033472, -0.034505},
             {-10.389012, 0.688598, -0.050461, 0.017826, 0.003326},
             {-3.078874, 0.768325, -0.036093, 0.020002, 0.002073}},
};

static bool prepare(reader *in, fluid *self, double inlet) {
    (void)in, (void)inlet;
    const double of_water =
        fmin(self->mole_fraction[WATER_VAPOUR] * self->pressure, least_pressure_of_region_3);
    self->is_gas = true;
    self->coldest = of_water >= freezing_pressure
                        ? (fluid_limit){saturation_temperature(of_water), "condense"}
                        : (fluid_limit){least_temperature, NULL};
    self->hottest = (fluid_limit){most_temperature, NULL};
    for (int i = 0; i < GASES; i++)
        if (self->mole_fraction[i] > 0)
            self->highest_pressure =
                fmin(self->highest_pressure, gases[i].highest_pressure / self->mole_fraction[i]);
    return true;
}

/* Wilke's measure of how much gas j hinders gas i. */
static double interaction(const double *viscosity, int i, int j) {
    const double masses = gases[i].molar_mass / gases[j].molar_mass;
    return pow(1 + sqrt(viscosity[i] / viscosity[j] / sqrt(masses)), 2) / sqrt(8 * (1 + masses));
}

static fluid_state state(const fluid *self, double temperature) {
    const double *x = self->mole_fraction, z = log(temperature / 600);
    double viscosity[GASES], molar_mass = 0;
    for (int i = 0; i < GASES; i++) {
        viscosity[i] = exp(polynomial_at(gases[i].viscosity, TERMS, z));
        molar_mass += x[i] * gases[i].molar_mass;
    }
    fluid_state mix = {.density = self->pressure * molar_mass / (molar_gas_constant * temperature)};
    for (int i = 0; i < GASES; i++) {
        if (x[i] == 0)
            continue;
        double hindrance = 0;
        for (int j = 0; j < GASES; j++)
            hindrance += x[j] * interaction(viscosity, i, j);
        mix.specific_heat += x[i] * gases[i].molar_mass / molar_mass *
                             exp(polynomial_at(gases[i].specific_heat, TERMS, z));
        mix.viscosity += x[i] / hindrance * viscosity[i];
        mix.conductivity += x[i] / hindrance * exp(polynomial_at(gases[i].conductivity, TERMS, z));
    }
    return mix;
}

const fluid_type fluid_gas = {prepare, state};
