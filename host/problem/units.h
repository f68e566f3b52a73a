/* Quantities written with their units, such as "15 mm" or "2 kW/(m2 K)". */
#pragma once

#include <stdbool.h>

enum { METRE, KILOGRAM, SECOND, KELVIN, BASE_UNITS };

typedef struct {
    const char *noun;     /* "a length" */
    const char *si_unit;  /* what a bare number is in */
    const char *examples; /* of units, for messages */
    int power[BASE_UNITS];
} quantity;

extern const quantity quantity_number, quantity_length, quantity_time, quantity_temperature,
    quantity_conductivity, quantity_film_coefficient, quantity_heat_flux, quantity_heat_source,
    quantity_density, quantity_specific_heat, quantity_resistance, quantity_power,
    quantity_total_power, quantity_power_per_length, quantity_capacitance, quantity_conductance,
    quantity_area, quantity_latent_heat, quantity_energy, quantity_pressure, quantity_mass_flow,
    quantity_velocity, quantity_viscosity;

typedef enum {
    UNIT_OK,
    UNIT_NO_NUMBER,
    UNIT_COMMA, /* a decimal comma or a thousands separator: the two cannot be told apart */
    UNIT_UNKNOWN,
    UNIT_WRONG_KIND,
} unit_status;

/* Converts to SI. A number with no unit is SI already. */
unit_status quantity_parse(const char *text, const quantity *kind, double *si);
