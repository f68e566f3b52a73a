#include "server/jobs/line.h"

#include <string.h>

bool line_join(waiting_line *line, live_solve *solve, long most_waiting) {
    line_tidy(line);
    if (!owner_counts_admit(&line->by_owner, solve->owner, most_waiting))
        return false;
    live_solve **end = &line->first;
    while (*end)
        end = &(*end)->next_waiting;
    live_hold(solve);
    *end = solve;
    line->count++;
    return true;
}

void line_leave(waiting_line *line, live_solve *solve) {
    live_solve **link = &line->first;
    while (*link != solve)
        link = &(*link)->next_waiting;
    *link = solve->next_waiting;
    line->count--;
    owner_counts_remove(&line->by_owner, solve->owner);
}

void line_tidy(waiting_line *line) {
    for (live_solve *solve = line->first, *next = NULL; solve; solve = next) {
        next = solve->next_waiting;
        if (live_append(solve, NULL, 0))
            continue;
        line_leave(line, solve);
        live_release(solve);
    }
}

static bool goes_before(const char *a, const char *b, const owner_counts *running,
                        const char *last_served) {
    const long a_runs = owner_count_of(running, a), b_runs = owner_count_of(running, b);
    const bool a_follows = strcmp(a, last_served) > 0, b_follows = strcmp(b, last_served) > 0;
    return a_runs != b_runs         ? a_runs < b_runs
           : a_follows != b_follows ? a_follows
                                    : strcmp(a, b) < 0;
}

live_solve *line_next(const waiting_line *line, const owner_counts *running,
                      const char *last_served) {
    live_solve *best = line->first;
    for (live_solve *solve = best; solve; solve = solve->next_waiting)
        if (goes_before(solve->owner, best->owner, running, last_served))
            best = solve;
    return best;
}
