/* A job in words and rounded figures. A table is a JSON object: its `title`, its `columns`, and
 * its `rows` of texts. The report prints these, and the dashboard shows the same. */
#pragma once

#include "host/problem/bundle.h"
#include "host/support/json.h"
#include "server/report/units.h"

enum { MOST_ROWS = 2000 };

typedef struct {
    char text[112];
} figure_text;

/* With no unit. `error` is NaN if it is not known. */
figure_text figure_in(shown_unit unit, double si, double error);

/* Each adds tables to an array. */
void add_input_tables(json tables, const cJSON *document, const byte_list *bundle, bool is_planar,
                      unit_system system);
void add_result_tables(json tables, const cJSON *document, const cJSON *result_json,
                       unit_system system);

/* What a study varies, and its unit for unit_for. */
typedef struct {
    char label[200];
    const char *unit;
} varied_input;
varied_input varied_by(const cJSON *document, const cJSON *result_json);

/* Begins a table, and returns its rows. The headings end with NULL. */
json add_table(json tables, const char *title, const char *const *headings);

/* Whether heat flows are for a metre of depth. */
bool is_planar_result(const cJSON *result_json);
