#include "host/problem/document.h"

#include "host/problem/encoding.h"
#include "host/support/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *at, *what; /* both NULL when nothing is wrong */
} flaw;

static bool is_digit(char c) {
    return isdigit((unsigned char)c);
}

/* cJSON would silently end the string at a bad escape or a NUL. Returns the closing quote. */
static const char *scan_string(const char *at, const char *end, flaw *found) {
    for (at++; at < end && *at != '"'; at++) {
        if ((unsigned char)*at < 0x20)
            *found = (flaw){at, "a string is not closed, or holds a control character"};
        else if (*at == '\\' && at[1] == 'u' && strspn(at + 2, "0123456789abcdefABCDEF") < 4)
            *found = (flaw){at, "\\u needs four hexadecimal digits"};
        else if (strncmp(at, "\\u0000", 6) == 0)
            *found = (flaw){at, "a string may not hold \\u0000"};
        else if (*at == '\\' && (at[1] == '\0' || !strchr("\"\\/bfnrtu", at[1])))
            *found = (flaw){at, "a backslash in a string must be written \\\\"};
        if (found->at)
            break;
        at += *at == '\\';
    }
    return at;
}

static const char *flaw_outside_strings(const char *at, const char *text, bool in_object) {
    if (*at == '#' || (*at == '/' && (at[1] == '/' || at[1] == '*')))
        return "JSON has no comments";
    if (*at == '`')
        return "a Markdown code fence must be taken off";
    if (strncmp(at, "NaN", 3) == 0 || strncmp(at, "Infinity", 8) == 0)
        return "JSON has no NaN or Infinity";
    if (*at == '\'' || strncmp(at, "\u201c", 3) == 0)
        return "strings take plain double quotes";
    if (*at == ',' && in_object && at > text && is_digit(at[-1]) && is_digit(at[1]))
        return "numbers take a decimal point, and no commas";
    /* [0,04, 0] would otherwise be read as three numbers. */
    if (*at == ',' && at > text && is_digit(at[-1]) && at[1] == '0' && is_digit(at[2]))
        return "numbers take a decimal point, and no commas";
    if (*at == ',') {
        char next = at[1 + strspn(at + 1, " \t\r\n")];
        return next == '}' || next == ']' ? "no comma may come before a closing bracket" : NULL;
    }
    return (unsigned char)*at < 0x20 && !isspace((unsigned char)*at) ? "a control character" : NULL;
}

/* The first of the usual slips of hand-written JSON, which cJSON passes or cannot name. */
static flaw find_flaw(const char *text, size_t length, size_t *values) {
    flaw found = {0};
    char open[MAX_NESTING + 1] = "";
    int depth = 0;
    for (const char *at = text, *end = text + length; at < end && !found.at; at++) {
        const char *what = NULL;
        *values += *at == ',' || *at == '[' || *at == '{';
        if (*at == '"')
            at = scan_string(at, end, &found);
        else if ((*at == '{' || *at == '[') && depth == MAX_NESTING)
            what = "brackets are nested more than 64 deep";
        else if (*at == '{' || *at == '[')
            open[++depth] = *at;
        else if (*at == '}' || *at == ']')
            depth -= depth > 0;
        else
            what = flaw_outside_strings(at, text, open[depth] == '{');
        if (what)
            found = (flaw){at, what};
    }
    for (const char *at = found.at; at && at < text + length; at++)
        *values += *at == ',' || *at == '[' || *at == '{';
    return found;
}

static void locate(fault *f, const char *text, const char *at) {
    f->line = f->column = 1;
    for (const char *c = text; c < at; c++) {
        bool newline = *c == '\n' || (*c == '\r' && c[1] != '\n');
        f->line += newline;
        f->column = newline ? 1 : f->column + ((*c & 0xC0) != 0x80);
    }
    text_append(f->detail, sizeof f->detail, " at line %d, column %d.", f->line, f->column);
}

static cJSON *parse_text(const char *text, size_t length, fault *f) {
    size_t values = 0;
    flaw found = find_flaw(text, length, &values);
    if (values > MAX_VALUES) { /* each takes about 100 bytes of the tree */
        (void)REFUSE(f, "", "The document holds more than the limit of %d values.", MAX_VALUES);
        return NULL;
    }

    const char *stop = text;
    errno = 0;
    cJSON *tree = cJSON_ParseWithLengthOpts(text, length + 1, &stop, true);
    if (!tree && errno == ENOMEM) {
        (void)OUT_OF_MEMORY(f);
        return NULL;
    }
    if (tree && !found.at)
        return tree;
    /* cJSON stops a little after the place, so a named flaw close by is the better account. */
    if (!tree && (!found.at || stop < found.at - 1)) {
        bool blank = text[strspn(text, " \t\r\n")] == '\0';
        found = (flaw){stop, blank           ? "it is empty"
                             : *stop == '\0' ? "it ends too soon"
                                             : "unexpected text"};
    }
    cJSON_Delete(tree);
    fault_set(f, FAULT_NOT_JSON, "", "The document is not JSON: %s", found.what);
    locate(f, text, found.at);
    return NULL;
}

cJSON *document_parse(const char *bytes, size_t length, fault *f) {
    if (length > MAX_DOCUMENT_BYTES) {
        fault_set(f, FAULT_BAD_PROBLEM, "", "The document is larger than the limit of %d bytes.",
                  MAX_DOCUMENT_BYTES);
        return NULL;
    }
    byte_list text = {0};
    cJSON *tree = NULL;
    if (decode_text(bytes, length, &text, f))
        tree = parse_text(text.item, text.count, f);
    else if (f->kind == FAULT_NOT_JSON)
        locate(f, text.item, text.item + text.count);
    free(text.item);
    return tree;
}
