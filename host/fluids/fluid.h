/* A fluid in one phase, at one pressure. */
#pragma once

#include "host/problem/schema.h"

typedef struct {
    double density, specific_heat, viscosity, conductivity;
} fluid_state;

typedef struct {
    double temperature;
    const char *change; /* "boil" or the like; NULL where only our knowledge ends */
} fluid_limit;

enum { NITROGEN, OXYGEN, CARBON_DIOXIDE, WATER_VAPOUR, ARGON, AIR, GASES };
enum { FLUID_PROPERTIES = 4 };

typedef struct fluid fluid;

typedef struct {
    /* Sets the phase and its limits, for a flow that enters at this temperature. It may complain.
     */
    bool (*prepare)(reader *in, fluid *self, double inlet);
    fluid_state (*state)(const fluid *self, double temperature);
} fluid_type;

struct fluid {
    const fluid_type *type; /* NULL when there is none */
    const char *name;
    double mole_fraction[GASES];      /* of a gas */
    const struct glycol *glycol;      /* of a glycol in water */
    property given[FLUID_PROPERTIES]; /* by the user, in the order of a fluid_state */

    double pressure;
    bool is_gas;
    fluid_limit coldest, hottest;
    double highest_pressure; /* at which its equations are good */
};

extern const fluid_type fluid_water, fluid_steam, fluid_gas, fluid_glycol, fluid_given;
extern const struct glycol ethylene_glycol_30, ethylene_glycol_40, ethylene_glycol_50,
    propylene_glycol_30, propylene_glycol_40, propylene_glycol_50;

/* A name or an object, for read_either. */
extern const field a_fluid_by_name, a_fluid_by_keys;

/* Past a limit, the state at that limit. */
fluid_state state_of(const fluid *self, double temperature);

/* The change of enthalpy between two temperatures, over their difference. */
double mean_specific_heat(const fluid *self, double from, double to);

/* The limit that a temperature lies past, or NULL. */
const fluid_limit *limit_passed(const fluid *self, double temperature);

static inline double prandtl_of(fluid_state s) {
    return s.specific_heat * s.viscosity / s.conductivity;
}

/* The sum of c[k] x^k. */
static inline double polynomial_at(const double *c, int count, double x) {
    double sum = 0;
    while (count-- > 0)
        sum = sum * x + c[count];
    return sum;
}
