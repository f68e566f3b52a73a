/* The files that flags ask for, from a solve here or on a daemon. */
#pragma once

#include "client/cli/command.h"

#include <stdio.h>

#define OUTPUT_FLAGS                                                                               \
    {.name = "output",                                                                             \
     .value = "FILE",                                                                              \
     .about =                                                                                      \
         "write a report as .html, or the field as .vtu, .csv, .mtx or .pvd; may be repeated"},    \
        {.name = "units",                                                                          \
         .value = "NAME",                                                                          \
         .about = "si, celsius or us: for reports, and to put units in CSV files"},                \
        {.name = "history", .value = "FILE", .about = "write a transient's probes as CSV"},        \
        {.name = "runs", .value = "FILE", .about = "write a study's runs as CSV"},                 \
        {.name = "matrix",                                                                         \
         .value = "FILE",                                                                          \
         .about = "write the assembled matrix, in Matrix Market form"},                            \
    {                                                                                              \
        .name = "rhs", .value = "FILE", .about = "write its right-hand side"                       \
    }

bool wants_field(const arguments *args);
bool wants_system(const arguments *args);
bool wants_files(const arguments *args);

/* Refuses, before a long solve, a name with no known ending or a place that cannot be written. */
bool check_outputs(const arguments *args, fault *f);

enum { LAST_FRAME = -1 };

typedef struct {
    /* Writes an export, reports what goes wrong, and returns an exit code. `units` may be "". */
    int (*write)(void *context, const char *format, long frame, const char *units, FILE *out);
    void *context;
    const char *result_json;
} output_source;

/* Returns an exit code. A file that cannot be written loses only itself. */
int write_outputs(const arguments *args, output_source source);
