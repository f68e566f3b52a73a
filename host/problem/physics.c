#include "host/problem/fields.h"

#define OF_MATERIAL .may_vary = (OF_PLACE | OF_TIME | OF_TEMPERATURE)
#define A_CONDUCTIVITY .kind = &quantity_conductivity, .least = 1e-9, .most = 1e12, OF_MATERIAL

static const field orthotropic_fields[] = {
    {KEY("x", read_property, 0), .about = "the conductivity along x or r", .required = true,
     A_CONDUCTIVITY},
    {KEY("y", read_property, sizeof(property)), .about = "the conductivity along y or z",
     .required = true, A_CONDUCTIVITY},
    {0},
};

static bool same_both_ways(reader *in, void *target) {
    (void)in;
    property *k = target;
    k[1] = k[0];
    return true;
}

static const field orthotropic = {.read = read_object, .members = orthotropic_fields};
static const field isotropic = {.read = read_property, A_CONDUCTIVITY, .check = same_both_ways};

#define MATERIAL(member) KEY(#member, read_property, offsetof(material, member))
const field material_fields[] = {
    {KEY("conductivity", read_either, offsetof(material, conductivity)),
     .about = "the thermal conductivity, in W/(m K)", .required = true, .item = &orthotropic,
     .otherwise = &isotropic},
    {MATERIAL(density), .about = "the density", .kind = &quantity_density, .least = 1e-9,
     .most = 1e12, OF_MATERIAL},
    {MATERIAL(specific_heat), .about = "the specific heat", .kind = &quantity_specific_heat,
     .least = 1e-9, .most = 1e12, OF_MATERIAL},
    {MATERIAL(heat_source), .about = "the heat released per volume", .kind = &quantity_heat_source,
     .least = -1e20, .most = 1e20, OF_MATERIAL},
    {0},
};

const field a_material = {.read = read_object, .members = material_fields};

const field convection_fields[] = {
    {KEY("h", read_property, offsetof(exchange, coefficient)),
     .about = "the heat transfer coefficient, in W/(m2 K)", .required = true,
     .kind = &quantity_film_coefficient, .least = 1e-12, .most = 1e15, .or_zero = true,
     OF_BOUNDARY},
    {KEY("temperature", read_property, offsetof(exchange, temperature)),
     .about = "the fluid's temperature", .required = true, A_TEMPERATURE, OF_BOUNDARY},
    {0},
};

const field radiation_fields[] = {
    {KEY("emissivity", read_property, offsetof(exchange, coefficient)),
     .about = "the surface's emissivity", .required = true, .kind = &quantity_number, .least = 0,
     .most = 1, OF_BOUNDARY},
    {KEY("temperature", read_property, offsetof(exchange, temperature)),
     .about = "the temperature of the surroundings", .required = true, A_TEMPERATURE, OF_BOUNDARY},
    {0},
};

const field condition_fields[] = {CONDITION_FIELDS, {0}};

bool check_condition(reader *in, void *target) {
    const condition *c = target;
    return !is_given(c->temperature) ||
           !(is_given(c->heat_flux) || is_given(c->convection.coefficient) ||
             is_given(c->radiation.coefficient)) ||
           COMPLAIN(in, "has a fixed temperature, which must stand alone. Give either "
                        "temperature, or any of heat_flux, convection and radiation.");
}

const char *coordinates_name(int index) {
    return (const char *[]){"planar", "axisymmetric", NULL}[index];
}

const field a_coordinate = {.read = read_quantity, A_COORDINATE};
