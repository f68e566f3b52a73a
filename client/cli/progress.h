/* One line on standard error that follows a solve, when that is a terminal. */
#pragma once

#include <stdbool.h>

typedef struct {
    bool on_terminal, drawn;
    double started, drawn_at;
} progress_line;

progress_line progress_start(void);
void progress_show(progress_line *line, long iteration, double residual);
void progress_clear(progress_line *line);
