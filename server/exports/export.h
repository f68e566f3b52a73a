/* The files and pictures that can be made from what a job holds. */
#pragma once

#include "host/output/field.h"
#include "server/report/csv_units.h"

#include <stdio.h>

/* Reads a "bundle", "result" or "field" as a field_source reads a field. */
typedef struct {
    bool (*read)(void *context, const char *kind, size_t first, size_t length, byte_list *into,
                 fault *f);
    void *context;
} job_source;

/* It holds no pointer, so that it can be sent to another process, and compared. */
typedef struct {
    char name[24];
    char arguments[2048]; /* NAME\0VALUE\0 for each, and then zeros */
} export_order;

/* False when there is no room for it. */
bool order_add_argument(export_order *wanted, const char *name, const char *value);
/* "" when it is absent. */
const char *order_argument(const export_order *wanted, const char *name);

/* The caller checks the stream for errors. */
typedef bool export_writer(const export_order *wanted, const job_source *from, FILE *out, fault *f);

typedef struct {
    const char *name, *media_type;
    export_writer *write;
    bool is_attachment;
    bool is_input; /* and so there before the job has a result */
    bool is_copy;  /* of what is stored, a piece at a time */
} export_type;

/* NULL when there is none. */
const export_type *export_named(const char *name);

export_writer export_result, export_part, export_table, export_field;
export_writer export_view, export_triangles, export_line, export_tables, export_report;

/* What follows is for those. */
#define JOB_IS_GONE(f) FAIL(f, FAULT_ABSENT, "The job was deleted.")

/* The second also reads the frame that the order names. Close the field whatever the outcome. */
bool open_field(const job_source *from, saved_field *saved, fault *f);
bool open_frame(const export_order *wanted, const job_source *from, saved_field *saved, fault *f);
/* A stream for a CSV file in SI, which adds the units that the order asks for; NULL on a fault. To
 * close it is false when memory ran short. */
FILE *open_table(const export_order *wanted, csv_subject subject, FILE *out, fault *f);
bool close_table(FILE *stream, FILE *out);

/* Frees the text, which may be NULL for want of memory. */
bool write_json(char *text, FILE *out, fault *f);
