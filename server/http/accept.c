#include "server/http/accept.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef enum { NO_MATCH, ANY_TYPE, ANY_SUBTYPE, NAMED } match;

static match match_of(const char *range, size_t length, const char *type) {
    const size_t slash = strcspn(type, "/");
    if (length == strlen(type) && strncasecmp(range, type, length) == 0)
        return NAMED;
    if (length == slash + 2 && strncasecmp(range, type, slash + 1) == 0 && range[slash + 1] == '*')
        return ANY_SUBTYPE;
    return length == 3 && strncmp(range, "*/*", 3) == 0 ? ANY_TYPE : NO_MATCH;
}

static double weight_in(const char *range) {
    for (const char *at = range; *(at += strcspn(at, ";,")) == ';';) {
        at += 1 + strspn(at + 1, " \t");
        if (strncasecmp(at, "q=", 2) == 0)
            return strtod(at + 2, NULL);
    }
    return 1;
}

typedef struct {
    match closest;
    double weight;
    size_t position;
} preference;

static preference preference_for(const char *accept, const char *type) {
    preference found = {.closest = NO_MATCH};
    for (const char *at = accept; *(at += strspn(at, ", \t")); at += strcspn(at, ",")) {
        const match how = match_of(at, strcspn(at, ",; \t"), type);
        if (how > found.closest)
            found = (preference){how, weight_in(at), (size_t)(at - accept)};
    }
    return found;
}

int best_media_type(const char *accept, const char *const *types, int count) {
    const double last_resort = 1e-4; /* below the least weight that can be written */
    preference best = {.weight = 0};
    int chosen = -1;
    for (int k = 0; k < count; k++) {
        preference p = preference_for(accept, types[k]);
        if (p.closest == NO_MATCH)
            p.weight = last_resort / (k + 1);
        else if (k > 0 && p.closest != NAMED && p.weight > 0)
            p.weight = last_resort;
        const bool wins_tie = p.closest == NAMED && (chosen == 0 || p.position < best.position);
        if (p.weight > best.weight || (p.weight > 0 && p.weight == best.weight && wins_tie)) {
            best = p;
            chosen = k;
        }
    }
    return chosen;
}
