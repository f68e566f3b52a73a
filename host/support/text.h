/* UTF-8 text in buffers of fixed size. */
#pragma once

#include "host/support/point.h"

#include <stdarg.h>
#include <stddef.h>

/* As snprintf, but text that does not fit is cut between characters. */
void text_format(char *buffer, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void text_vformat(char *buffer, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));
void text_append(char *buffer, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The length of the longest prefix that is valid UTF-8. */
size_t utf8_valid_prefix(const char *text, size_t length);

/* Replaces control characters with '?', for a terminal or a log. */
void text_defuse(char *text);

/* A user's text, shortened to fit in a message and with control characters shown as '?'. */
typedef struct {
    char text[72];
} excerpt;
excerpt excerpt_of(const char *text);

/* The shortest decimal that reads back as the same double. */
typedef struct {
    char text[32];
} numeral;
numeral numeral_of(double value);

/* As "(1, 2) m". */
typedef struct {
    char text[64];
} position_text;
position_text position_of(point at, int dimension);

/* How many single-character edits or swaps turn one name into the other, ignoring case. */
int edit_distance(const char *a, const char *b);
