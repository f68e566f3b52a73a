/* The parts of a report's page. The caller checks the stream for errors. */
#pragma once

#include "host/output/field.h"
#include "server/report/tables.h"

#include <stdio.h>

typedef struct {
    const cJSON *document, *result_json;
    const byte_list *bundle;
    saved_field *field; /* open, with no frame read */
    unit_system system;
} report;

bool write_report(const report *r, FILE *out, fault *f);

/* Users' text stays text. */
void write_escaped(const char *text, FILE *out);

bool write_pictures(const report *r, FILE *out, fault *f);
void write_charts(const report *r, FILE *out);
