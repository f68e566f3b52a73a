#include "host/problem/bundle.h"

#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

static bool add_text(byte_list *bundle, const char *text) {
    return bytes_append(bundle, text, strlen(text) + 1);
}

bool bundle_add(byte_list *bundle, bundle_part part) {
    char length[24];
    text_format(length, sizeof length, "%zu", part.length);
    return add_text(bundle, part.name) && add_text(bundle, part.filename) &&
           add_text(bundle, length) && LIST_RESERVE(bundle, bundle->count + part.length + 2) &&
           bytes_append(bundle, part.data, part.length) && add_text(bundle, "");
}

bool bundle_next(const byte_list *bundle, size_t *at, bundle_part *part) {
    const char *text[3];
    for (int k = 0; k < 3; k++) {
        if (*at >= bundle->count)
            return false;
        text[k] = bundle->item + *at;
        *at += strnlen(text[k], bundle->count - *at) + 1;
    }
    size_t length = *at < bundle->count ? strtoull(text[2], NULL, 10) : 0;
    if (*at >= bundle->count || length >= bundle->count - *at)
        return false;
    *part = (bundle_part){text[0], text[1], bundle->item + *at, length};
    *at += length + 1;
    return true;
}

bundle_part bundle_document(const byte_list *bundle) {
    bundle_part part = {"", "", "", 0};
    (void)bundle_next(bundle, &(size_t){0}, &part);
    return part;
}

static const char *last_component(const char *path) {
    for (const char *c = path; *c; c++)
        path = *c == '/' || *c == '\\' ? c + 1 : path;
    return path;
}

bool bundle_find(const byte_list *bundle, const char *name, bundle_part *part) {
    int near_matches = 0;
    size_t at = 0;
    bundle_part next;
    (void)bundle_next(bundle, &at, &next);
    while (*name && bundle_next(bundle, &at, &next)) {
        bool exact = strcmp(next.name, name) == 0 || strcmp(next.filename, name) == 0;
        if (!exact && strcmp(last_component(next.filename), last_component(name)) != 0)
            continue;
        *part = next;
        if (exact)
            return true;
        near_matches++;
    }
    return near_matches == 1;
}
