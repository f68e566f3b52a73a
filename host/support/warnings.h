/* What a result's `warnings` and `diagnostics` say. docs/warnings.md lists the codes. */
#pragma once

#include "host/support/fault.h"

enum { WARNING_SIZE = 480, MAX_WARNINGS = 24 };

typedef struct {
    const char *code; /* a literal, which programs rely on */
    char pointer[POINTER_SIZE], text[WARNING_SIZE];
} warning;

typedef struct {
    int count;
    warning item[MAX_WARNINGS];
} warning_list;

/* A repeat is dropped, and so is any past the first few of its code, which would crowd out others.
 */
void warn(warning_list *warnings, const char *code, const char *pointer, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
void warn_of_all(warning_list *warnings, const warning_list *more);
/* Only those whose code and pointer are new. */
void warn_of_new(warning_list *warnings, const warning_list *more);
bool has_warning(const warning_list *warnings, const warning *like);
