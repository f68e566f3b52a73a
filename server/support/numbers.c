#include "server/support/numbers.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

bool whole_number(const char *text, long least, long most, long *value) {
    if (!*text)
        return true;
    char *end = NULL;
    errno = 0;
    *value = strtol(text, &end, 10);
    return *end == '\0' && errno == 0 && *value >= least && *value <= most;
}

bool numbers_by_commas(const char *text, double *values, int count) {
    for (int k = 0; k < count; k++) {
        char *end = NULL;
        values[k] = strtod(text, &end);
        if (end == text || *end != (k + 1 < count ? ',' : '\0') || !(fabs(values[k]) < 1e100))
            return false;
        text = end + 1;
    }
    return true;
}
