/* The files that the command line reads and writes. */
#pragma once

#include "client/cli/command.h"
#include "host/result/field.h"
#include "host/support/input.h"
#include "server/http/keys.h"

#include <limits.h>

/* A document, with the files beside it that it names. */
bool read_bundle(const char *path, byte_list *bundle, fault *f);

/* From a file, if `path` is not NULL, and from KRYTHERM_API_KEY. */
bool read_keys(const char *path, bool environment_too, key_list *keys, fault *f);

#define OUTPUT_FLAG                                                                                \
    { "output", "FILE", "write the field to a .vtu or .csv file; may be repeated" }

/* Refuses, before a long solve, a name with no known ending or a place that cannot be written. */
bool check_outputs(const arguments *args, fault *f);

/* A file under a name of its own until it is whole, so that one that is there already is replaced
 * only by a complete one. */
typedef struct {
    FILE *stream;
    char path[PATH_MAX], draft[PATH_MAX + 32]; /* no draft for a pipe or a device */
} output_file;

bool output_open(output_file *out, const char *path, fault *f);
/* False when a file that was to be kept could not be. */
bool output_close(output_file *out, bool keep, fault *f);

bool write_field(const char *path, const field_mesh *mesh, fault *f);
