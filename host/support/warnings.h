/* Sentences for a result's `warnings`. */
#pragma once

enum { WARNING_SIZE = 400, MAX_WARNINGS = 16 };

typedef struct {
    int count;
    char text[MAX_WARNINGS][WARNING_SIZE];
} warning_list;

void warn(warning_list *warnings, const char *format, ...) __attribute__((format(printf, 2, 3)));
