/* The files that a saved field, or a result's JSON, can be written as. The caller checks the stream
 * for errors. */
#pragma once

#include "host/output/field.h"

#include <cjson/cJSON.h>
#include <stdio.h>

/* Of the frame that was read. False when memory is short. */
typedef bool field_writer(const saved_field *saved, FILE *out);
field_writer field_write_vtu, field_write_csv;

typedef struct {
    const char *name;
    field_writer *write;
    bool needs_points, needs_system;
} field_format;

/* By its name, as "field.vtu"; NULL when there is none. */
const field_format *field_format_named(const char *name);

/* Refuses a format that this field cannot take. */
bool field_format_suits(const field_format *format, const saved_field *saved, fault *f);

/* Each is false when the result holds no such table. `out` may be NULL, to ask only that. */
typedef bool table_writer(const cJSON *result_json, FILE *out);
table_writer write_runs_csv, write_history_csv;
