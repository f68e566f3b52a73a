#include "host/formats/scanner.h"

#include "host/formats/gzip.h"
#include "host/problem/encoding.h"
#include "host/support/text.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Real data shrinks by ten or so; only a bomb shrinks by this much. */
enum { MOST_SHRINKING = 200, ALWAYS_ALLOWED = 64 << 20 };

static size_t most_unpacked(const scanner *s) {
    return (size_t)fmin(MAX_UNPACKED_BYTES,
                        ALWAYS_ALLOWED + MOST_SHRINKING * (double)bytes_left(s));
}

static bool take_piece(void *context, const char *piece, size_t length) {
    scanner *s = context;
    return bytes_append(&s->unpacked, piece, length) && s->unpacked.count <= most_unpacked(s);
}

static bool unpack(scanner *s) {
    const byte_list *out = &s->unpacked;
    const gzip_ending ending = gzip_unpack(s->at, bytes_left(s), take_piece, s);
    if (out->count > most_unpacked(s))
        return REFUSE(s->f, s->pointer,
                      "The gzip file unpacks to more than the limit of %zu bytes for its size.",
                      most_unpacked(s));
    if (ending == GZIP_NO_MEMORY || ending == GZIP_DECLINED)
        return OUT_OF_MEMORY(s->f);
    if (ending != GZIP_UNPACKED)
        return REFUSE(s->f, s->pointer, "The gzip file is %s.",
                      ending == GZIP_TRUNCATED ? "truncated" : "damaged");
    s->at = out->item;
    s->end = s->at + out->count;
    return true;
}

static bool starts(const scanner *s, const char *mark, size_t length) {
    return bytes_left(s) >= length && memcmp(s->at, mark, length) == 0;
}

bool scanner_open(scanner *s, const char *data, size_t length, const char *pointer, fault *f) {
    *s = (scanner){.at = data, .end = data + length, .pointer = pointer, .f = f};
    if (is_gzip(data, length) && !unpack(s))
        return false;
    if (starts(s, "\xFF\xFE", 2) || starts(s, "\xFE\xFF", 2) ||
        (bytes_left(s) > 1 && !s->at[0] != !s->at[1])) {
        if (!decode_text(s->at, bytes_left(s), &s->decoded, f))
            return f->kind != FAULT_NO_MEMORY &&
                   REFUSE(f, pointer, "The file starts as UTF-16, but is not.");
        s->at = s->decoded.item;
        s->end = s->at + s->decoded.count;
    }
    s->at += starts(s, "\xEF\xBB\xBF", 3) ? 3 : 0;
    s->start = s->at;
    return true;
}

void scanner_close(scanner *s) {
    free(s->unpacked.item);
    free(s->decoded.item);
}

void scanner_complain(const scanner *s, const char *format, ...) {
    char text[DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, sizeof text, format, arguments);
    va_end(arguments);
    long line = 1;
    for (const char *c = s->start; c < s->at; c++)
        line += *c == '\n' || (*c == '\r' && (c + 1 == s->end || c[1] != '\n'));
    fault_set(s->f, FAULT_BAD_PROBLEM, s->pointer, "The %s%s, at %s %ld, %s",
              s->included ? "included file " : "file in model.",
              s->included ? excerpt_of(s->included).text : strrchr(s->pointer, '/') + 1,
              s->binary ? "byte" : "line", s->binary ? s->at - s->start : line, text);
}

void skip_line(scanner *s) {
    while (s->at < s->end && !is_break(*s->at))
        s->at++;
    s->at += starts(s, "\r\n", 2) ? 2 : s->at < s->end;
}

bool skip_blank(scanner *s) {
    while (s->at < s->end && (is_space(*s->at) || is_break(*s->at)))
        s->at++;
    return s->at < s->end;
}

static inline bool ends_word(const scanner *s, const char *at) {
    return at == s->end || is_space(*at) || is_break(*at) || (s->commas && *at == ',');
}

word scan_word(scanner *s) {
    word w = {""};
    (void)at_line_end(s);
    for (size_t length = 0; !ends_word(s, s->at); s->at++)
        w.text[length < sizeof w.text - 2 ? length++ : length] = (char)(*s->at ? *s->at : '?');
    return w;
}

bool end_line(scanner *s) {
    if (!at_line_end(s))
        return MISREAD(s, "has \"%s\" where the line should end.",
                       excerpt_of(scan_word(s).text).text);
    skip_line(s);
    return true;
}

static bool refuse_word(scanner *s, const char *what, const char *form) {
    const word w = scan_word(s);
    if (!*w.text)
        return MISREAD(s, "ends %swhere %s should be.",
                       bytes_left(s) ? "its line " : "too soon (it is truncated), ", what);
    return MISREAD(s, "has \"%s\" for %s, which must be %s.%s", excerpt_of(w.text).text, what, form,
                   strchr(w.text, ',') ? " Numbers take a decimal point, and spaces between them."
                                       : "");
}

static const char *take_digits(const char *at, const char *end, uint64_t *value, int *count) {
    for (; at < end && *at >= '0' && *at <= '9'; at++, ++*count)
        *value = 10 * *value + (uint64_t)(*at - '0');
    return at;
}

bool scan_integer(scanner *s, const char *what, long least, long most, long *value) {
    const bool sign = !at_line_end(s) && (*s->at == '-' || *s->at == '+');
    uint64_t size = 0;
    int digits = 0;
    const char *after = take_digits(s->at + sign, s->end, &size, &digits);
    *value = digits > 18 ? 0 : sign && *s->at == '-' ? -(long)size : (long)size;
    if (digits == 0 || digits > 18 || !ends_word(s, after) || *value < least || *value > most) {
        char form[96];
        text_format(form, sizeof form, "a whole number from %ld to %ld", least, most);
        return refuse_word(s, what, form);
    }
    s->at = after;
    return true;
}

static bool scan_any_real(scanner *s, const char *what, double *value) {
    const char *start = s->at;
    char text[400], *stop = NULL;
    size_t length = 0;
    for (; !ends_word(s, s->at) && length < sizeof text - 1; s->at++)
        text[length++] = (char)(*s->at == 'D' || *s->at == 'd' ? 'e' : *s->at);
    text[length] = '\0';
    *value = strtod(text, &stop);
    if (length > 0 && strspn(text, "0123456789+-.eE") == length && !*stop && isfinite(*value) &&
        ends_word(s, s->at))
        return true;
    s->at = start;
    return refuse_word(s, what, "a finite number");
}

/* whole 10^power, rounded as strtod would; NaN when that cannot be told so quickly. Both factors
 * are exact in a long double, whose product then rounds to double rightly unless it is near a tie.
 */
static double scaled(uint64_t whole, long power) {
    static const long double powers[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                         1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                         1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                         1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    if (LDBL_MANT_DIG < 64 || labs(power) >= (long)(sizeof powers / sizeof *powers))
        return NAN;
    const long double wide =
        power < 0 ? (long double)whole / powers[-power] : (long double)whole * powers[power];
    const double below = (double)(wide * (1 - 0x1p-62L)), above = (double)(wide * (1 + 0x1p-62L));
    return below == above ? below : NAN;
}

bool scan_real(scanner *s, const char *what, double *value) {
    const bool negative = !at_line_end(s) && *s->at == '-';
    uint64_t whole = 0, exponent = 0;
    int digits = 0, decimals = 0, exponent_digits = 1;
    const char *after = take_digits(s->at + negative, s->end, &whole, &digits);
    const bool is_fraction = digits == 1 && whole == 0;
    if (after < s->end && *after == '.')
        after = take_digits(after + 1, s->end, &whole, &decimals);
    const bool has_exponent = after + 1 < s->end && (*after | ' ') == 'e',
               is_small = has_exponent && after[1] == '-';
    if (has_exponent) {
        exponent_digits = 0;
        after = take_digits(after + 1 + (is_small || after[1] == '+'), s->end, &exponent,
                            &exponent_digits);
    }
    const bool is_plain = digits > 0 && digits - is_fraction + decimals <= 19 &&
                          exponent_digits > 0 && exponent_digits < 4 && ends_word(s, after);
    const double size =
        is_plain ? scaled(whole, (is_small ? -(long)exponent : (long)exponent) - decimals) : NAN;
    if (isnan(size))
        return scan_any_real(s, what, value);
    *value = negative ? -size : size;
    s->at = after;
    return true;
}
