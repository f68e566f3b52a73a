/* Water and steam by IAPWS: the industrial formulation of 1997 in its regions 1, 2 and 4, the
 * viscosity of 2008 and the conductivity of 2011. */
#pragma once

#include "host/fluids/fluid.h"

typedef struct {
    double density, isobaric_heat, isochoric_heat;
    double compressibility; /* at constant temperature, in 1/Pa */
} water_state;

water_state liquid_water(double temperature, double pressure);
water_state water_vapour(double temperature, double pressure);

/* From 611.213 Pa to the critical point. */
double saturation_temperature(double pressure);

/* Above this pressure, region 3 lies between the liquid and the vapour. */
static const double least_pressure_of_region_3 = 16.5291643e6, freezing_pressure = 611.213;
/* Where the vapour begins there. */
double end_of_region_3(double pressure);

/* host/fluids/water_transport.c */
double water_viscosity(double temperature, double density);
double water_conductivity(double temperature, water_state s, double viscosity);
