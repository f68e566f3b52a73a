/* The units in which figures are shown. */
#pragma once

#include "host/support/fault.h"

typedef enum { UNITS_SI, UNITS_CELSIUS, UNITS_US, UNIT_SYSTEMS } unit_system;

/* By its name; "" is SI. */
bool read_unit_system(const char *name, unit_system *system, fault *f);

typedef struct {
    const char *name;
    double scale, zero; /* SI is scale * shown + zero */
} shown_unit;

/* For an SI unit as documents spell it; or "mm" for a short length, "dK" for a difference of
 * temperatures, or "%". Any other stays as it is. */
shown_unit unit_for(const char *si, unit_system system);

static inline double in_unit(double si, shown_unit unit) {
    return (si - unit.zero) / unit.scale;
}

/* "mm" or "m", whichever suits a body of this size. */
static inline const char *length_unit_for(double metres) {
    return metres < 2 ? "mm" : "m";
}

/* All of them, for the dashboard. NULL when memory is short. */
char *units_to_json(void);
