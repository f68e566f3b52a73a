#include "client/cli/progress.h"

#include "host/support/clock.h"
#include "host/support/text.h"

#include <stdio.h>
#include <unistd.h>

static const double redraw_seconds = 0.05;

progress_line progress_start(void) {
    return (progress_line){.on_terminal = isatty(STDERR_FILENO), .started = clock_seconds()};
}

void progress_show(progress_line *line, const event *residual) {
    double now = line->on_terminal ? clock_seconds() : 0;
    if (!line->on_terminal || now - line->drawn_at < redraw_seconds)
        return;
    const long counts[] = {residual->run, residual->step, residual->newton};
    char outer[128] = "";
    for (int k = 0; k < 3; k++)
        if (counts[k] > 0)
            text_append(outer, sizeof outer, "%s %ld   ",
                        (const char *[]){"run", "step", "Newton"}[k], counts[k]);
    (void)fprintf(stderr, "\r%siteration %ld   residual %.2e   %.1f s\033[K", outer,
                  residual->iteration, residual->residual, now - line->started);
    line->drawn = true;
    line->drawn_at = now;
}

void progress_clear(progress_line *line) {
    if (line->drawn)
        (void)fputs("\r\033[K", stderr);
    line->drawn = false;
}
