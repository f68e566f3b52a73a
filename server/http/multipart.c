#include "server/http/multipart.h"

#include "host/support/text.h"

#include <string.h>

enum { NAME_SIZE = 256, HEADERS_SIZE = 4096 };

typedef struct {
    char name[NAME_SIZE], filename[NAME_SIZE];
    const char *data;
    size_t length;
} form_part;

#define MALFORMED(f, cause) FAIL(f, FAULT_MALFORMED, "The multipart body %s.", cause)

bool is_multipart(const char *content_type) {
    return strncasecmp(content_type, "multipart/", 10) == 0;
}

/* Copies the value of `key` from the line "type; a=b; c="d"". It stays "" when absent. */
static void find_parameter(const char *line, const char *key, char value[NAME_SIZE]) {
    *value = '\0';
    for (const char *at = line + strcspn(line, ";\r\n"); *at == ';'; at += strcspn(at, ";\r\n")) {
        at += 1 + strspn(at + 1, " \t");
        bool wanted = strncasecmp(at, key, strlen(key)) == 0 && at[strlen(key)] == '=';
        at += strcspn(at, "=;\r\n");
        at += *at == '=';
        bool quoted = *at == '"';
        at += quoted;
        size_t length = strcspn(at, quoted ? "\"\r\n" : "; \t\r\n");
        if (wanted)
            text_format(value, NAME_SIZE, "%.*s", (int)length, at);
        at += length;
    }
}

static bool read_part(const char *start, const char *end, form_part *part, fault *f) {
    const char *blank = memmem(start, (size_t)(end - start), "\r\n\r\n", 4);
    if (!blank && end - start >= 2 && memcmp(end - 2, "\r\n", 2) == 0)
        blank = end - 2; /* headers, and no content */
    if (!blank || blank - start >= HEADERS_SIZE)
        return MALFORMED(f, "has a part whose headers do not end");
    char headers[HEADERS_SIZE];
    memcpy(headers, start, (size_t)(blank - start));
    headers[blank - start] = '\0';
    const char *disposition = strcasestr(headers, "\nContent-Disposition:");
    if (!disposition)
        return MALFORMED(f, "has a part with no Content-Disposition");
    find_parameter(disposition + 1, "name", part->name);
    find_parameter(disposition + 1, "filename", part->filename);
    part->data = end - blank < 4 ? end : blank + 4;
    part->length = (size_t)(end - part->data);
    return true;
}

/* The next "\r\n--boundary" that is a whole line, or NULL. */
static const char *find_delimiter(const char *at, const char *end, const char *delimiter) {
    const size_t length = strlen(delimiter);
    while ((at = memmem(at, (size_t)(end - at), delimiter, length))) {
        const char *next = at + length;
        if (end - next >= 2 && (memcmp(next, "--", 2) == 0 || (*next && strchr("\r \t", *next))))
            return at;
        at = next;
    }
    return NULL;
}

static bool split(const char *boundary, const char *body, const char *end, form_part *parts,
                  int *count, fault *f) {
    char delimiter[NAME_SIZE + 4];
    text_format(delimiter, sizeof delimiter, "\r\n--%s", boundary);
    const size_t length = strlen(delimiter);
    bool opens = (size_t)(end - body) >= length && memcmp(body, delimiter + 2, length - 2) == 0;
    const char *first = opens ? body : find_delimiter(body, end, delimiter);
    if (!first)
        return MALFORMED(f, "does not hold the boundary that its Content-Type names");
    for (const char *at = first + length - (opens ? 2 : 0); memcmp(at, "--", 2) != 0;) {
        const char *next = find_delimiter(at, end, delimiter);
        if (!next)
            return MALFORMED(f, "ends before its closing boundary");
        if (*count == MOST_PARTS)
            return MALFORMED(f, "has more than the limit of 32 parts");
        if (!read_part(at, next, &parts[(*count)++], f))
            return false;
        at = next + length;
    }
    return true;
}

static int document_among(const form_part *parts, int count) {
    for (int k = 0; k < count; k++)
        if (strcmp(parts[k].name, "problem") == 0 || strcmp(parts[k].name, "document") == 0)
            return k;
    for (int k = 0; k < count; k++) {
        const char *ending = strrchr(parts[k].filename, '.');
        if (!*parts[k].filename || (ending && strcasecmp(ending, ".json") == 0))
            return k;
    }
    return -1;
}

bool multipart_to_bundle(const char *content_type, const char *body, size_t length,
                         byte_list *bundle, fault *f) {
    char boundary[NAME_SIZE];
    form_part parts[MOST_PARTS];
    int count = 0;
    find_parameter(content_type, "boundary", boundary);
    if (!*boundary)
        return MALFORMED(f, "has no boundary in its Content-Type");
    if (!split(boundary, body, body + length, parts, &count, f))
        return false;
    int document = document_among(parts, count);
    if (document < 0)
        return MALFORMED(f, "has no document. Send it as the part named problem: "
                            "curl -F problem=@part.json -F file=@part.msh");
    bool ok =
        bundle_add(bundle, (bundle_part){"", "", parts[document].data, parts[document].length});
    for (const form_part *p = parts; ok && p < parts + count; p++)
        if (p != &parts[document])
            ok = bundle_add(bundle, (bundle_part){p->name, p->filename, p->data, p->length});
    return ok || OUT_OF_MEMORY(f);
}
