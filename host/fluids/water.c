/* Water, as a liquid or as steam, whichever it is where it enters. */
#include "host/fluids/if97.h"

static const double melting_point = 273.15, end_of_region_1 = 623.15, end_of_region_2 = 1073.15,
                    highest_pressure = 100e6;

static bool prepare_water(reader *in, fluid *self, double inlet) {
    const double p = self->pressure;
    if (p > highest_pressure)
        return COMPLAIN(at_key(in, "pressure"),
                        "is %g Pa, but the equations of water end at 100 MPa.", p);
    fluid_limit of_liquid = {end_of_region_1, NULL}, of_vapour = {melting_point, NULL};
    if (p > least_pressure_of_region_3) {
        of_vapour.temperature = end_of_region_3(p);
    } else if (p >= freezing_pressure) {
        of_liquid = (fluid_limit){saturation_temperature(p), "boil"};
        of_vapour = (fluid_limit){of_liquid.temperature, "condense"};
    }
    self->is_gas = p < freezing_pressure || inlet > of_liquid.temperature;
    self->name = self->is_gas ? "steam" : "water";
    self->coldest = self->is_gas ? of_vapour : (fluid_limit){melting_point, "freeze"};
    self->hottest = self->is_gas ? (fluid_limit){end_of_region_2, NULL} : of_liquid;
    return inlet <= end_of_region_1 || inlet >= of_vapour.temperature ||
           COMPLAIN(at_key(in, "temperature"),
                    "is %g K. At %g MPa, water from %g to %.5g K is near its critical point, in "
                    "region 3 "
                    "of IAPWS-IF97, which is not covered. Give the fluid's properties as tables.",
                    inlet, p / 1e6, end_of_region_1, of_vapour.temperature);
}

static bool prepare_steam(reader *in, fluid *self, double inlet) {
    return prepare_water(in, self, inlet) &&
           (self->is_gas ||
            COMPLAIN(
                at_key(in, "temperature"),
                "is %g K, but at %g Pa water is a liquid up to %.6g K. For steam that condenses, "
                "give convection with its h and that temperature.",
                inlet, self->pressure, self->hottest.temperature));
}

static fluid_state state(const fluid *self, double temperature) {
    const water_state s = (self->is_gas ? water_vapour : liquid_water)(temperature, self->pressure);
    const double viscosity = water_viscosity(temperature, s.density);
    return (fluid_state){s.density, s.isobaric_heat, viscosity,
                         water_conductivity(temperature, s, viscosity)};
}

const fluid_type fluid_water = {prepare_water, state}, fluid_steam = {prepare_steam, state};
