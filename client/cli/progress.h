/* One line on standard error that follows a solve, when that is a terminal. */
#pragma once

#include "host/support/monitor.h"

#include <stdbool.h>

typedef struct {
    bool on_terminal, drawn;
    double started, drawn_at;
} progress_line;

progress_line progress_start(void);
void progress_show(progress_line *line, const event *residual);
void progress_clear(progress_line *line);
