/* A fluid, as a document gives it: by name, by composition, or by its properties. */
#include "host/fluids/fluid.h"

/* clang-format off */
#define PURE_GAS(label, which) {.type = &fluid_gas, .name = (label), .mole_fraction[which] = 1}
#define GLYCOL(mix) {.type = &fluid_glycol, .name = #mix, .glycol = &(mix)}
/* clang-format on */

static const fluid named_fluids[] = {
    {.type = &fluid_water, .name = "water"},
    {.type = &fluid_steam, .name = "steam"},
    PURE_GAS("air", AIR),
    PURE_GAS("nitrogen", NITROGEN),
    PURE_GAS("oxygen", OXYGEN),
    PURE_GAS("carbon_dioxide", CARBON_DIOXIDE),
    PURE_GAS("argon", ARGON),
    GLYCOL(ethylene_glycol_30),
    GLYCOL(ethylene_glycol_40),
    GLYCOL(ethylene_glycol_50),
    GLYCOL(propylene_glycol_30),
    GLYCOL(propylene_glycol_40),
    GLYCOL(propylene_glycol_50),
    {0},
};

static const char *fluid_name(int index) {
    return named_fluids[index].name;
}

static bool read_name(reader *in, const field *spec, const cJSON *json, void *target) {
    int index = 0;
    if (!read_choice(in, spec, json, &index))
        return false;
    *(fluid *)target = json ? named_fluids[index] : (fluid){0};
    return true;
}

const field a_fluid_by_name = {.read = read_name, .option = fluid_name};

/* clang-format off */
#define SHARE(formula, which) \
    {KEY(formula, read_quantity, (which) * sizeof(double)), .about = "its share of the moles", \
     .kind = &quantity_number, .most = 100}
/* clang-format on */

static const field composition_fields[] = {
    SHARE("N2", NITROGEN),
    SHARE("O2", OXYGEN),
    SHARE("CO2", CARBON_DIOXIDE),
    SHARE("H2O", WATER_VAPOUR),
    SHARE("Ar", ARGON),
    SHARE("air", AIR),
    {0},
};

static bool check_composition(reader *in, void *target) {
    double *share = target, sum = 0;
    for (int i = 0; i < GASES; i++)
        sum += share[i] = isnan(share[i]) ? 0 : share[i];
    if (fabs(sum - 1) > 0.02 && fabs(sum - 100) > 2)
        return COMPLAIN(in, "adds up to %g; the shares must come to 1, or to 100.", sum);
    for (int i = 0; i < GASES; i++)
        share[i] /= sum;
    return true;
}

#define GIVEN(key, index)                                                                          \
    KEY(key, read_property, offsetof(fluid, given[index])), .least = 1e-9, .most = 1e9,            \
                                                            .may_vary = OF_TEMPERATURE

static const field fluid_fields[] = {
    {GIVEN("density", 0), .about = "the density", .kind = &quantity_density},
    {GIVEN("specific_heat", 1), .about = "the specific heat", .kind = &quantity_specific_heat},
    {GIVEN("viscosity", 2), .about = "the dynamic viscosity", .kind = &quantity_viscosity},
    {GIVEN("conductivity", 3), .about = "the conductivity", .kind = &quantity_conductivity},
    {KEY("composition", read_object, offsetof(fluid, mole_fraction)),
     .about = "a mixture of gases, in place of the other keys", .members = composition_fields,
     .check = check_composition},
    {0},
};

static bool check_keys(reader *in, void *target) {
    fluid *self = target;
    const bool is_mixture = !isnan(self->mole_fraction[0]);
    self->type = is_mixture ? &fluid_gas : &fluid_given;
    self->name = is_mixture ? "gas" : "fluid";
    for (int k = 0; k < FLUID_PROPERTIES; k++)
        if (is_given(self->given[k]) == is_mixture)
            return COMPLAIN(at_key(in, fluid_fields[k].name),
                            "%s. Give either composition, or all of density, specific_heat, "
                            "viscosity and conductivity.",
                            is_mixture ? "is one too many" : "is missing");
    return true;
}

const field a_fluid_by_keys = {.read = read_object, .members = fluid_fields, .check = check_keys};
