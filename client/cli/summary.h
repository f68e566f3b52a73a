/* A result for people to read. It is made from the result's JSON, wherever that was solved. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* False when the text is not JSON, or memory is short. */
bool print_summary(const char *result_json, FILE *out);

/* The exit code for a result, or EXIT_FAILED if it is none. */
int exit_code_of(const char *result_json, bool strict);
