/* Each property is that of the dilute gas, times exp(rho sum c[i][j] (1/T - 1)^i (rho - 1)^j), with
 * T and rho as shares of their critical values. */
#include "host/fluids/if97.h"

static const double critical_temperature = 647.096, critical_density = 322,
                    critical_pressure = 22.064e6;

enum { POWERS_OF_DENSITY = 7 };

static double dense_factor(const double (*c)[POWERS_OF_DENSITY], int rows, double t, double rho) {
    double sum = 0;
    while (rows-- > 0)
        sum = sum * (1 / t - 1) + polynomial_at(c[rows], POWERS_OF_DENSITY, rho - 1);
    return exp(rho * sum);
}

double water_viscosity(double temperature, double density) {
    static const double dilute[] = {1.67752, 2.20462, 0.6366564, -0.241605};
    static const double dense[6][POWERS_OF_DENSITY] = {
        {0.520094, 0.222531, -0.281378, 0.161913, -0.0325372, 0, 0},
        {0.0850895, 0.999115, -0.906851, 0.257399, 0, 0, 0},
        {-1.08374, 1.88797, -0.772479, 0, 0, 0, 0},
        {-0.289555, 1.26613, -0.489837, 0, 0.0698452, 0, -0.00435673},
        {0, 0, -0.25704, 0, 0, 0.00872102, 0},
        {0, 0.120573, 0, 0, 0, 0, -0.000593264},
    };
    const double t = temperature / critical_temperature;
    return 1e-4 * sqrt(t) / polynomial_at(dilute, 4, 1 / t) *
           dense_factor(dense, 6, t, density / critical_density);
}

/* It is a fifth of the whole, near saturation at 16 MPa. */
static double critical_enhancement(double t, double rho, water_state s, double viscosity) {
    static const double band_end[] = {0.310559006, 0.776397516, 1.242236025, 1.863354037, INFINITY};
    static const double background[5][6] = {
        {6.53786807199516, -5.61149954923348, 3.39624167361325, -2.27492629730878, 10.2631854662709,
         1.97815050331519},
        {6.52717759281799, -6.30816983387575, 8.08379285492595, -9.82240510197603, 12.1358413791395,
         -5.54349664571295},
        {5.35500529896124, -3.96415689925446, 8.91990208918795, -12.033872950579, 9.19494865194302,
         -2.16866274479712},
        {1.55225959906681, 0.464621290821181, 8.93237374861479, -11.0321960061126, 6.1678099993336,
         -0.965458722086812},
        {1.11999926419994, 0.595748562571649, 9.8895256507892, -10.325505114704, 4.66861294457414,
         -0.503243546373828},
    };
    int band = 0;
    while (rho > band_end[band])
        band++;
    const double susceptibility = rho * (critical_pressure * rho * s.compressibility -
                                         1.5 / (t * polynomial_at(background[band], 6, rho)));
    const double y = 0.325 * pow(fmax(susceptibility, 0) / 0.06, 0.63 / 1.239),
                 ratio = s.isobaric_heat / s.isochoric_heat;
    if (y < 1.2e-7)
        return 0;
    const double z =
        2 / (M_PI * y) *
        ((1 - 1 / ratio) * atan(y) + y / ratio + expm1(-1 / (1 / y + y * y / (3 * rho * rho))));
    return 0.1778514 * rho * s.isobaric_heat / 461.51805 * t * z / (1e6 * viscosity);
}

double water_conductivity(double temperature, water_state s, double viscosity) {
    static const double dilute[] = {2.443221e-3, 1.323095e-2, 6.770357e-3, -3.454586e-3,
                                    4.096266e-4};
    static const double dense[5][POWERS_OF_DENSITY] = {
        {1.60397357, -0.646013523, 0.111443906, 0.102997357, -0.0504123634, 0.00609859258},
        {2.33771842, -2.78843778, 1.53616167, -0.463045512, 0.0832827019, -0.00719201245},
        {2.19650529, -4.54580785, 3.55777244, -1.40944978, 0.275418278, -0.0205938816},
        {-1.21051378, 1.60812989, -0.621178141, 0.0716373224, 0.0, 0.0},
        {-2.720337, 4.57586331, -3.18369245, 1.1168348, -0.19268305, 0.012913842},
    };
    const double t = temperature / critical_temperature, rho = s.density / critical_density;
    return 1e-3 * sqrt(t) / polynomial_at(dilute, 5, 1 / t) * dense_factor(dense, 5, t, rho) +
           critical_enhancement(t, rho, s, viscosity);
}
