#include "server/report/units.h"

#include "host/problem/units.h"
#include "host/support/json.h"
#include "host/support/text.h"

#include <string.h>

static const char *const system_names[UNIT_SYSTEMS] = {"si", "celsius", "us"};

/* The factors come from the reader of documents, so each name can be typed as it is shown. */
static const struct {
    const char *key, *metric, *us;
    int power[BASE_UNITS];
} units[] = {
    {"K", "K", "°F", {0, 0, 0, 1}},
    {"m", "m", "ft", {1, 0, 0, 0}},
    {"mm", "mm", "in", {1, 0, 0, 0}},
    {"dK", "K", "°F", {0, 0, 0, 1}},
    {"m2", "m²", "ft²", {2, 0, 0, 0}},
    {"m3", "m³", "ft³", {3, 0, 0, 0}},
    {"m2/m", "m²/m", "ft²/ft", {1, 0, 0, 0}},
    {"m3/m", "m³/m", "ft³/ft", {2, 0, 0, 0}},
    {"W", "W", "Btu/h", {2, 1, -3, 0}},
    {"kW", "kW", "Btu/h", {2, 1, -3, 0}},
    {"W/m", "W/m", "Btu/(h ft)", {1, 1, -3, 0}},
    {"W/m2", "W/m²", "Btu/(h ft²)", {0, 1, -3, 0}},
    {"W/m3", "W/m³", "Btu/(h ft³)", {-1, 1, -3, 0}},
    {"W/K", "W/K", "Btu/(h °F)", {2, 1, -3, -1}},
    {"W/(m K)", "W/(m K)", "Btu/(h ft °F)", {1, 1, -3, -1}},
    {"W/(m2 K)", "W/(m² K)", "Btu/(h ft² °F)", {0, 1, -3, -1}},
    {"m2 K/W", "m² K/W", "h ft² °F/Btu", {0, -1, 3, 1}},
    {"J", "J", "Btu", {2, 1, -2, 0}},
    {"J/m", "J/m", "Btu/ft", {1, 1, -2, 0}},
    {"J/K", "J/K", "Btu/°F", {2, 1, -2, -1}},
    {"J/kg", "J/kg", "Btu/lb", {2, 0, -2, 0}},
    {"J/(kg K)", "J/(kg K)", "Btu/(lb °F)", {2, 0, -2, -1}},
    {"kg/m3", "kg/m³", "lb/ft³", {-3, 1, 0, 0}},
    {"kg/s", "kg/s", "lb/h", {0, 1, -1, 0}},
    {"m/s", "m/s", "ft/s", {1, 0, -1, 0}},
    {"Pa", "kPa", "psi", {-1, 1, -2, 0}},
    {"Pa/m", "Pa/m", "psi/ft", {-2, 1, -2, 0}},
    {"Pa s", "Pa s", "lb/(ft h)", {-1, 1, -1, 0}},
    {"s", "s", "s", {0, 0, 1, 0}},
};
enum { UNITS = sizeof units / sizeof *units };

bool read_unit_system(const char *name, unit_system *system, fault *f) {
    for (*system = UNITS_SI; *system < UNIT_SYSTEMS; ++*system)
        if (!*name || strcasecmp(name, system_names[*system]) == 0)
            return true;
    return FAIL(f, FAULT_MALFORMED, "units must be si, celsius or us.");
}

static double in_si(double value, const char *name, const quantity *kind) {
    char text[48];
    double si = NAN;
    text_format(text, sizeof text, "%g %s", value, name);
    return quantity_parse(text, kind, &si) == UNIT_OK ? si : NAN;
}

shown_unit unit_for(const char *si, unit_system system) {
    int k = 0;
    while (k < UNITS && strcmp(units[k].key, si) != 0)
        k++;
    if (k == UNITS)
        return (shown_unit){si, strcmp(si, "%") == 0 ? 0.01 : 1, 0};
    const bool is_temperature = strcmp(si, "K") == 0;
    const char *name = system == UNITS_US                          ? units[k].us
                       : system == UNITS_CELSIUS && is_temperature ? "°C"
                                                                   : units[k].metric;
    quantity kind = {0};
    memcpy(kind.power, units[k].power, sizeof kind.power);
    const quantity *as = is_temperature ? &quantity_temperature : &kind;
    const double zero = in_si(0, name, as);
    return (shown_unit){name, (in_si(1024, name, as) - zero) / 1024, is_temperature ? zero : 0};
}

char *units_to_json(void) {
    bool failed = false;
    json root = json_start(&failed);
    for (unit_system system = UNITS_SI; system < UNIT_SYSTEMS; system++) {
        json all = json_object(root, system_names[system]);
        for (int k = 0; k < UNITS; k++) {
            const shown_unit unit = unit_for(units[k].key, system);
            json entry = json_object(all, units[k].key);
            json_text(entry, "name", unit.name);
            json_number(entry, "scale", unit.scale);
            json_number(entry, "zero", unit.zero);
        }
    }
    return json_finish(root);
}
