/* The files that the command line reads and writes. */
#pragma once

#include "host/result/field.h"

/* "-" is standard input. Stops reading a little past `limit`, for the parser to refuse. */
bool read_input(const char *path, size_t limit, byte_list *bytes, fault *f);

/* Refuses, before a long solve, a name with no known ending or a place that cannot be written. */
bool check_output(const char *path, fault *f);

/* A file that is there already is replaced only by a complete one. */
bool write_field(const char *path, const field_mesh *mesh, fault *f);
