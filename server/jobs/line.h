/* The live solves that wait for a worker. Their owners take turns. */
#pragma once

#include "server/jobs/live.h"

typedef struct {
    live_solve *first;
    int count;
    owner_counts by_owner;
} waiting_line;

/* Takes a hold on the solve. False when its owner has no room in the line. */
bool line_join(waiting_line *line, live_solve *solve, long most_waiting);
/* Drops the solves whose clients have left. */
void line_tidy(waiting_line *line);

/* The oldest solve of the owner who has the fewest running. Among equals, owners follow the one who
 * was last served, in the order of their names. NULL when the line is empty. */
live_solve *line_next(const waiting_line *line, const owner_counts *running,
                      const char *last_served);
/* The hold passes to the caller. */
void line_leave(waiting_line *line, live_solve *solve);
