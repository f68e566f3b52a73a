/* The files that the command line reads and writes. */
#pragma once

#include "client/cli/command.h"
#include "client/files/beside.h"
#include "client/files/input.h"
#include "server/http/keys.h"

#include <limits.h>
#include <stdio.h>

/* From a file, if `path` is not NULL, and from KRYTHERM_API_KEY. */
bool read_keys(const char *path, bool environment_too, key_list *keys, fault *f);

/* A file under a name of its own until it is whole, so that one that is there already is replaced
 * only by a complete one. */
typedef struct {
    FILE *stream;
    char path[PATH_MAX], draft[PATH_MAX + 32]; /* no draft for a pipe or a device */
} output_file;

bool output_open(output_file *out, const char *path, fault *f);
/* False when a file that was to be kept could not be. */
bool output_close(output_file *out, bool keep, fault *f);
