/* Reading a data file in one pass: words, numbers and lines, with the line of whatever is wrong. */
#pragma once

#include "host/support/fault.h"
#include "host/support/list.h"

enum { MAX_UNPACKED_BYTES = 2000000000 };

typedef struct {
    const char *at, *end, *start;
    const char *pointer;  /* of the file, in the document */
    const char *included; /* its name, if another file includes it */
    bool binary;          /* so lines mean nothing */
    bool commas;          /* end words too */
    byte_list unpacked, decoded;
    fault *f;
} scanner;

/* Takes gzip, UTF-16 and byte-order marks. Close the scanner whatever the outcome. */
bool scanner_open(scanner *s, const char *data, size_t length, const char *pointer, fault *f);
void scanner_close(scanner *s);

/* Refuses the file as "Line N of ... <the formatted text>". */
void scanner_complain(const scanner *s, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
#define MISREAD(s, ...) (scanner_complain(s, __VA_ARGS__), false)

typedef struct {
    char text[64];
} word;

/* Each stays on its line, unless it says otherwise. */
word scan_word(scanner *s);
bool scan_integer(scanner *s, const char *what, long least, long most, long *value);
/* Finite, with a D exponent too. */
bool scan_real(scanner *s, const char *what, double *value);
/* Refuses anything more on the line, and moves past it. */
bool end_line(scanner *s);
void skip_line(scanner *s);
/* Past spaces and line ends. False at the end of the file. */
bool skip_blank(scanner *s);

static inline size_t bytes_left(const scanner *s) {
    return (size_t)(s->end - s->at);
}

static inline bool is_break(char c) {
    return c == '\n' || c == '\r';
}

static inline bool is_space(char c) {
    return c == ' ' || c == '\t' || c == '\f' || c == '\x1A';
}

/* Moves past spaces first. */
static inline bool at_line_end(scanner *s) {
    const char *at = s->at;
    while (at < s->end && is_space(*at))
        at++;
    s->at = at;
    return at == s->end || is_break(*at);
}
