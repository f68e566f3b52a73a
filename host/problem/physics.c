/* Materials and boundary conditions. */
#include "host/problem/fields.h"

#define A_CONDUCTIVITY .kind = &quantity_conductivity, .least = 1e-9, .most = 1e12

static const field orthotropic_fields[] = {
    {"x", read_quantity, offsetof(point, x), "the conductivity along x or r", true, A_CONDUCTIVITY},
    {"y", read_quantity, offsetof(point, y), "the conductivity along y or z", true, A_CONDUCTIVITY},
    {0},
};

static bool read_conductivity(reader *in, const field *spec, const cJSON *json, void *target) {
    if (cJSON_IsObject(json))
        return read_object(in, spec, json, target);
    point *k = target;
    bool ok = read_quantity(in, spec, json, &k->x);
    k->y = k->x;
    return ok;
}

const field material_fields[] = {
    {"conductivity", read_conductivity, offsetof(material, conductivity),
     "the thermal conductivity, in W/(m K)", true, A_CONDUCTIVITY, .members = orthotropic_fields},
    {"density", read_quantity, offsetof(material, density), "the density",
     .kind = &quantity_density, .least = 1e-9, .most = 1e12},
    {"specific_heat", read_quantity, offsetof(material, specific_heat), "the specific heat",
     .kind = &quantity_specific_heat, .least = 1e-9, .most = 1e12},
    {"heat_source", read_quantity, offsetof(material, heat_source), "the heat released per volume",
     .kind = &quantity_heat_source, .least = -1e20, .most = 1e20},
    {0},
};

static const field convection_fields[] = {
    {"h", read_quantity, offsetof(struct convection, h),
     "the heat transfer coefficient, in W/(m2 K)", true, &quantity_film_coefficient, 1e-12, 1e15,
     .or_zero = true},
    {"temperature", read_quantity, offsetof(struct convection, temperature),
     "the fluid's temperature", true, A_TEMPERATURE},
    {0},
};

const field condition_fields[] = {
    {"temperature", read_quantity, offsetof(condition, temperature), "a fixed temperature",
     A_TEMPERATURE},
    {"heat_flux", read_quantity, offsetof(condition, heat_flux), "a heat flux into the body",
     .kind = &quantity_heat_flux, .least = -1e15, .most = 1e15},
    {"convection", read_object, offsetof(condition, convection), "convection to a fluid",
     .members = convection_fields},
    {0},
};

bool read_condition(reader *in, const field *spec, const cJSON *json, void *target) {
    const condition *c = target;
    if (!read_object(in, spec, json, target))
        return false;
    return isnan(c->temperature) || (isnan(c->heat_flux) && isnan(c->convection.h)) ||
           COMPLAIN(in, "has a fixed temperature, which must stand alone. Give either "
                        "temperature, or any of heat_flux and convection.");
}

bool condition_anchors(const condition *c) {
    return !isnan(c->temperature) || c->convection.h > 0;
}
