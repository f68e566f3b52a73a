#include "host/support/text.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void text_vformat(char *buffer, size_t size, const char *format, va_list arguments) {
    int wanted = vsnprintf(buffer, size, format, arguments);
    if (wanted < 0)
        buffer[0] = '\0';
    else if ((size_t)wanted >= size)
        buffer[utf8_valid_prefix(buffer, size - 1)] = '\0';
}

void text_format(char *buffer, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_vformat(buffer, size, format, arguments);
    va_end(arguments);
}

void text_append(char *buffer, size_t size, const char *format, ...) {
    size_t used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    text_vformat(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

/* The bytes in the character at `text`, or 0 when it is malformed, overlong or a surrogate. */
static size_t character_length(const unsigned char *text, size_t left) {
    static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80)
        return 1;
    size_t length = text[0] >= 0xF0 ? 4 : text[0] >= 0xE0 ? 3 : 2;
    if (text[0] < 0xC0 || text[0] > 0xF4 || length > left)
        return 0;
    unsigned code = text[0] & (0x7FU >> length);
    for (size_t k = 1; k < length; k++) {
        if ((text[k] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[k] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < smallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

size_t utf8_valid_prefix(const char *text, size_t length) {
    size_t at = 0;
    while (at < length) {
        size_t step = character_length((const unsigned char *)text + at, length - at);
        if (step == 0)
            break;
        at += step;
    }
    return at;
}

excerpt excerpt_of(const char *text) {
    excerpt shown = {""};
    size_t length = utf8_valid_prefix(text, strnlen(text, sizeof shown.text - sizeof "..."));
    for (size_t k = 0; k < length; k++) {
        unsigned char byte = (unsigned char)text[k];
        bool c1_control = byte == 0xC2 && (unsigned char)text[k + 1] < 0xA0;
        shown.text[k] = (char)(byte < 0x20 || byte == 0x7F || c1_control ? '?' : byte);
        if (c1_control)
            shown.text[++k] = '?';
    }
    if (text[length] != '\0')
        text_append(shown.text, sizeof shown.text, "...");
    return shown;
}

numeral numeral_of(double value) {
    numeral n;
    for (int digits = 15; digits <= 17; digits++) {
        text_format(n.text, sizeof n.text, "%.*g", digits, value);
        if (strtod(n.text, NULL) == value)
            break;
    }
    return n;
}

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

int edit_distance(const char *a, const char *b) {
    enum { LONGEST = 40 };
    int m = (int)strnlen(a, LONGEST), n = (int)strnlen(b, LONGEST);
    int d[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= m; i++)
        for (int j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            d[i][j] = smaller(smaller(d[i - 1][j], d[i][j - 1]) + 1,
                              d[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                d[i][j] = smaller(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[m][n];
}

void text_defuse(char *text) {
    for (char *c = text; *c; c++)
        if ((unsigned char)*c < 0x20 || *c == 0x7F)
            *c = '?';
}

position_text position_of(point at, int dimension) {
    const int digits = fabs(at.x) + fabs(at.y) > 1000 ? 10 : 6; /* to a millimetre on a map */
    position_text written;
    if (dimension == 3)
        text_format(written.text, sizeof written.text, "(%.*g, %.*g, %.*g) m", digits, at.x, digits,
                    at.y, digits, at.z);
    else
        text_format(written.text, sizeof written.text, "(%.*g, %.*g) m", digits, at.x, digits,
                    at.y);
    return written;
}
