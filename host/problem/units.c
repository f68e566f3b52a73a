#include "host/problem/units.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const quantity quantity_number = {"a number", "", "", {0}};
const quantity quantity_length = {"a length", "m", "m, cm, mm, um, in, ft", {1, 0, 0, 0}};
const quantity quantity_time = {"a time", "s", "ms, s, min, h", {0, 0, 1, 0}};
const quantity quantity_temperature = {"a temperature", "K", "K, degC, degF, degR", {0, 0, 0, 1}};
const quantity quantity_conductivity = {
    "a conductivity", "W/(m K)", "W/(m K), Btu/(h ft degF)", {1, 1, -3, -1}};
const quantity quantity_film_coefficient = {"a heat transfer coefficient",
                                            "W/(m2 K)",
                                            "W/(m2 K), kW/(m2 K), Btu/(h ft2 degF)",
                                            {0, 1, -3, -1}};
const quantity quantity_heat_flux = {
    "a heat flux", "W/m2", "W/m2, kW/m2, W/cm2, Btu/(h ft2)", {0, 1, -3, 0}};
const quantity quantity_heat_source = {
    "a heat source", "W/m3", "W/m3, MW/m3, W/cm3, Btu/(h ft3)", {-1, 1, -3, 0}};
const quantity quantity_density = {"a density", "kg/m3", "kg/m3, g/cm3, lb/ft3", {-3, 1, 0, 0}};
const quantity quantity_specific_heat = {
    "a specific heat", "J/(kg K)", "J/(kg K), kJ/(kg K), Btu/(lb degF)", {2, 0, -2, -1}};
const quantity quantity_resistance = {
    "a contact resistance", "m2 K/W", "m2 K/W, cm2 K/W, h ft2 degF/Btu", {0, -1, 3, 1}};
const quantity quantity_power = {"a power", "W", "W, mW, kW, Btu/h", {2, 1, -3, 0}};
const quantity quantity_total_power = {
    "a power", "W", "W, mW, kW, Btu/h; or if planar, W/m", {2, 1, -3, 0}};
const quantity quantity_power_per_length = {"a power per length", "W/m", "W/m", {1, 1, -3, 0}};
const quantity quantity_capacitance = {
    "a heat capacity", "J/K", "J/K, kJ/K, Btu/degF", {2, 1, -2, -1}};
const quantity quantity_conductance = {
    "a conductance", "W/K", "W/K, mW/K, Btu/(h degF)", {2, 1, -3, -1}};
const quantity quantity_latent_heat = {
    "a latent heat", "J/kg", "J/kg, kJ/kg, Btu/lb", {2, 0, -2, 0}};
const quantity quantity_energy = {"an energy", "J", "J, kJ, Btu", {2, 1, -2, 0}};
const quantity quantity_area = {"an area", "m2", "m2, cm2, mm2, in2, ft2", {2, 0, 0, 0}};
const quantity quantity_pressure = {
    "an absolute pressure", "Pa", "Pa, kPa, MPa, bar, atm, psi", {-1, 1, -2, 0}};
const quantity quantity_mass_flow = {"a mass flow", "kg/s", "kg/s, kg/h, t/h, lb/h", {0, 1, -1, 0}};
const quantity quantity_velocity = {"a velocity", "m/s", "m/s, ft/s, ft/min", {1, 0, -1, 0}};
const quantity quantity_viscosity = {
    "a dynamic viscosity", "Pa s", "Pa s, mPa s, cP, lb/(ft h)", {-1, 1, -1, 0}};

typedef struct {
    const char *spellings; /* separated by spaces */
    double scale;
    int power[BASE_UNITS];
    double zero; /* degrees from absolute zero to this scale's zero */
} symbol;

/* Kelvin takes no prefix, so that "W/mK" means what engineers mean by it. */
static const symbol symbols[] = {
    {"m metre metres meter meters", 1, {1, 0, 0, 0}, 0},
    {"km", 1e3, {1, 0, 0, 0}, 0},
    {"dm", 1e-1, {1, 0, 0, 0}, 0},
    {"cm", 1e-2, {1, 0, 0, 0}, 0},
    {"mm", 1e-3, {1, 0, 0, 0}, 0},
    {"um \u00b5m \u03bcm micron microns", 1e-6, {1, 0, 0, 0}, 0},
    {"nm", 1e-9, {1, 0, 0, 0}, 0},
    {"in inch inches", 0.0254, {1, 0, 0, 0}, 0},
    {"mil thou", 0.0254e-3, {1, 0, 0, 0}, 0},
    {"ft foot feet", 0.3048, {1, 0, 0, 0}, 0},
    {"kg", 1, {0, 1, 0, 0}, 0},
    {"t tonne tonnes", 1e3, {0, 1, 0, 0}, 0},
    {"g", 1e-3, {0, 1, 0, 0}, 0},
    {"lb lbm", 0.45359237, {0, 1, 0, 0}, 0},
    {"s sec", 1, {0, 0, 1, 0}, 0},
    {"ms", 1e-3, {0, 0, 1, 0}, 0},
    {"us \u00b5s \u03bcs", 1e-6, {0, 0, 1, 0}, 0},
    {"min", 60, {0, 0, 1, 0}, 0},
    {"h hr hour hours", 3600, {0, 0, 1, 0}, 0},
    {"d day days", 86400, {0, 0, 1, 0}, 0},
    {"K kelvin degK \u00b0K \u212a", 1, {0, 0, 0, 1}, 0},
    {"degC C \u00b0C \u00baC \u2103 celsius", 1, {0, 0, 0, 1}, 273.15},
    {"degF F \u00b0F \u00baF \u2109 fahrenheit", 5.0 / 9, {0, 0, 0, 1}, 459.67},
    {"degR R \u00b0R", 5.0 / 9, {0, 0, 0, 1}, 0},
    {"W", 1, {2, 1, -3, 0}, 0},
    {"mW", 1e-3, {2, 1, -3, 0}, 0},
    {"kW", 1e3, {2, 1, -3, 0}, 0},
    {"MW", 1e6, {2, 1, -3, 0}, 0},
    {"GW", 1e9, {2, 1, -3, 0}, 0},
    {"J", 1, {2, 1, -2, 0}, 0},
    {"kJ", 1e3, {2, 1, -2, 0}, 0},
    {"MJ", 1e6, {2, 1, -2, 0}, 0},
    {"cal", 4.1868, {2, 1, -2, 0}, 0}, /* International Table, as is the Btu */
    {"kcal", 4186.8, {2, 1, -2, 0}, 0},
    {"Btu BTU", 1055.05585262, {2, 1, -2, 0}, 0},
    {"Pa", 1, {-1, 1, -2, 0}, 0},
    {"uPa \u00b5Pa \u03bcPa", 1e-6, {-1, 1, -2, 0}, 0},
    {"mPa", 1e-3, {-1, 1, -2, 0}, 0},
    {"hPa mbar", 1e2, {-1, 1, -2, 0}, 0},
    {"kPa", 1e3, {-1, 1, -2, 0}, 0},
    {"MPa", 1e6, {-1, 1, -2, 0}, 0},
    {"bar bara", 1e5, {-1, 1, -2, 0}, 0},
    {"atm", 101325, {-1, 1, -2, 0}, 0},
    {"psi psia", 6894.757293168, {-1, 1, -2, 0}, 0},
    {"cP", 1e-3, {-1, 1, -1, 0}, 0},
};

typedef struct {
    double scale, zero;
    int power[BASE_UNITS];
    int factors;
} unit;

/* Moves past the longest of the space-separated `spellings` that the text starts with. */
static bool accept(const char **at, const char *spellings) {
    size_t longest = 0;
    for (const char *s = spellings; *s; s += strspn(s, " ")) {
        size_t length = strcspn(s, " ");
        if (length > longest && strncmp(*at, s, length) == 0)
            longest = length;
        s += length;
    }
    *at += longest;
    return longest > 0;
}

/* Word processors put no-break and thin spaces before units. */
static void skip_spaces(const char **at) {
    do
        *at += strspn(*at, " \t");
    while (accept(at, "\u00a0 \u2009 \u202f"));
}

static const symbol *read_symbol(const char **at) {
    const symbol *best = NULL;
    const char *best_end = *at;
    for (size_t k = 0; k < sizeof symbols / sizeof *symbols; k++) {
        const char *end = *at;
        if (accept(&end, symbols[k].spellings) && end > best_end) {
            best = &symbols[k];
            best_end = end;
        }
    }
    *at = best_end;
    return best;
}

/* "2", "^2", "**2", "-1" or the same in superscripts; 1 when there is none. */
static int read_exponent(const char **at) {
    static const char *const digits[] = {"1 \u00b9", "2 \u00b2", "3 \u00b3", "4 \u2074"};
    const char *next = *at;
    (void)accept(&next, "^ **");
    int sign = accept(&next, "- \u2212 \u207b") ? -1 : 1;
    for (int k = 0; k < 4; k++)
        if (accept(&next, digits[k])) {
            *at = next;
            return sign * (k + 1);
        }
    return 1;
}

/* All that follows a "/" is below the line, up to the bracket that closes around it: "W/m K",
 * "W/m/K" and "W/(m K)" are one unit. */
static bool read_unit(const char *at, unit *u) {
    enum { DEEPEST = 4, MOST_FACTORS = 12 };
    int outer[DEEPEST] = {1}, sign[DEEPEST] = {1}, depth = 0;
    bool wants_symbol = true;
    *u = (unit){.scale = 1};
    for (skip_spaces(&at); *at; skip_spaces(&at)) {
        const symbol *s = read_symbol(&at);
        if (s && u->factors++ < MOST_FACTORS) {
            int exponent = sign[depth] * read_exponent(&at);
            u->scale *= pow(s->scale, exponent);
            u->zero = s->zero;
            for (int b = 0; b < BASE_UNITS; b++)
                u->power[b] += exponent * s->power[b];
            wants_symbol = false;
        } else if (!s && depth + 1 < DEEPEST && accept(&at, "(")) {
            outer[depth + 1] = sign[depth + 1] = sign[depth];
            depth++;
            wants_symbol = true;
        } else if (s || wants_symbol) {
            return false;
        } else if (depth > 0 && accept(&at, ")")) {
            depth--;
        } else {
            if (accept(&at, "/"))
                sign[depth] = -outer[depth];
            else if (!accept(&at, "* . - \u00b7 \u22c5"))
                return false;
            wants_symbol = true;
        }
    }
    return depth == 0 && !wants_symbol;
}

/* Decimal notation only: strtod alone would also take "inf", "nan" and hexadecimal. */
static bool read_number(const char **at, double *value) {
    double sign = accept(at, "- \u2212") ? -1 : 1;
    if (sign > 0)
        (void)accept(at, "+");
    if (!isdigit((unsigned char)**at) && **at != '.')
        return false;
    char *end = NULL;
    *value = sign * strtod(*at, &end);
    size_t length = (size_t)(end - *at);
    bool decimal = length > 0 && strspn(*at, "0123456789.eE+-") >= length;
    *at = end;
    return decimal;
}

unit_status quantity_parse(const char *text, const quantity *kind, double *si) {
    skip_spaces(&text);
    if (!read_number(&text, si))
        return UNIT_NO_NUMBER;
    if (*text == ',')
        return UNIT_COMMA;
    skip_spaces(&text);
    if (*text == '\0')
        return UNIT_OK;
    unit u;
    if (!read_unit(text, &u))
        return UNIT_UNKNOWN;
    if (memcmp(u.power, kind->power, sizeof u.power) != 0 ||
        (kind == &quantity_temperature && u.factors > 1))
        return UNIT_WRONG_KIND;
    /* Inside a compound unit a degree is an interval. */
    *si = (*si + (kind == &quantity_temperature ? u.zero : 0)) * u.scale;
    return UNIT_OK;
}
