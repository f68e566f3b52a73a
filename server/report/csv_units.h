/* Units in a CSV file: each heading gets its unit, and the numbers below it are converted. */
#pragma once

#include "server/report/units.h"

#include <stdio.h>

typedef struct {
    bool is_planar;         /* so that heat flows are for a metre of depth */
    const char *value_unit; /* of what a study varies; may be NULL */
} csv_subject;

/* A stream that takes one of our CSV files in SI. To close it leaves `out` open. NULL when memory
 * is short. */
FILE *open_csv_with_units(FILE *out, unit_system system, csv_subject subject);
