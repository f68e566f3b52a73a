/* Glycols in water, by per cent of the mass. The logarithm of each property is a cubic in hundreds
 * of degrees Celsius, fitted to CoolProp 8.1, which follows Melinder (2010). */
#include "host/fluids/fluid.h"

enum { TERMS = 4 };

struct glycol {
    double fit[FLUID_PROPERTIES][TERMS]; /* in the order of a fluid_state */
};

const struct glycol ethylene_glycol_30 = {{
    {6.951744, -0.027250, -0.030646, 0.003266},
    {8.204697, 0.084028, -0.011798, -0.002690},
    {-5.449701, -3.892765, 2.490417, -0.753537},
    {-0.807612, 0.216954, -0.043202, 0.000984},
}};
const struct glycol ethylene_glycol_40 = {{
    {6.966388, -0.035121, -0.026987, 0.003928},
    {8.141542, 0.127431, -0.026839, -0.002198},
    {-5.148061, -4.140339, 2.814199, -0.970728},
    {-0.891833, 0.188292, -0.018914, -0.004756},
}};
const struct glycol ethylene_glycol_50 = {{
    {6.979726, -0.040404, -0.025643, 0.005526},
    {8.071805, 0.176124, -0.041832, -0.004635},
    {-4.837131, -4.428860, 3.304579, -1.317420},
    {-0.975991, 0.162543, -0.006048, -0.008178},
}};
const struct glycol propylene_glycol_30 = {{
    {6.938829, -0.030336, -0.039870, 0.012181},
    {8.243452, 0.071882, -0.004050, -0.002472},
    {-4.945254, -5.093612, 3.854425, -1.385944},
    {-0.847562, 0.184589, -0.005731, -0.010522},
}};
const struct glycol propylene_glycol_40 = {{
    {6.949236, -0.042195, -0.034122, 0.011169},
    {8.200168, 0.090175, -0.007580, 0.000392},
    {-4.432946, -5.810944, 4.447439, -1.575782},
    {-0.947149, 0.156107, 0.009248, -0.009110},
}};
const struct glycol propylene_glycol_50 = {{
    {6.957444, -0.051218, -0.030295, 0.010873},
    {8.147030, 0.111852, -0.007463, 0.000739},
    {-3.957467, -6.389708, 4.928718, -1.774549},
    {-1.050473, 0.135857, 0.003857, 0.000520},
}};

static bool prepare(reader *in, fluid *self, double inlet) {
    (void)in, (void)inlet;
    self->coldest = (fluid_limit){263.15, NULL};
    self->hottest = (fluid_limit){373.15, NULL};
    return true;
}

static fluid_state state(const fluid *self, double temperature) {
    double value[FLUID_PROPERTIES];
    for (int k = 0; k < FLUID_PROPERTIES; k++)
        value[k] = exp(polynomial_at(self->glycol->fit[k], TERMS, (temperature - 273.15) / 100));
    return (fluid_state){value[0], value[1], value[2], value[3]};
}

const fluid_type fluid_glycol = {prepare, state};
