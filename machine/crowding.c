#include "machine/crowding.h"

#include "host/support/clock.h"

#include <stdio.h>
#include <stdlib.h>

static const double look_seconds = 0.04, alone_seconds = 0.6, crowded_share = 0.25;

/* That the calling thread has spent ready to run, but not running; 0 where Linux does not tell. */
static double seconds_waited(void) {
    char line[96] = "", *second = NULL;
    FILE *file = fopen("/proc/thread-self/schedstat", "re");
    if (!file)
        return 0;
    (void)strtod(fgets(line, sizeof line, file) ? line : "", &second);
    (void)fclose(file);
    return 1e-9 * strtod(second, NULL);
}

int threads_in_crowd(crowding *c, int most) {
    const double now = clock_seconds();
    if (now - c->looked_at >= look_seconds) {
        const double waited = seconds_waited();
        if (c->looked_at > 0 && waited - c->waited > crowded_share * (now - c->looked_at))
            c->alone_until = now + alone_seconds;
        c->looked_at = now;
        c->waited = waited;
    }
    return now < c->alone_until ? 1 : most;
}
