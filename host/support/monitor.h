/* The one hook of a solve: it hears what happens, and can cancel. */
#pragma once

#include <stddef.h>

typedef enum {
    EVENT_RESIDUAL, /* of one iteration */
    EVENT_NEWTON,   /* an outer iteration has ended */
    EVENT_STEP,     /* a time step has ended */
    EVENT_RUN,      /* a run of a study has ended */
    EVENT_RESTART,  /* the solve, or the run, begins again, and its earlier events are void */
    EVENT_PASS,     /* a pass of the search for an accuracy has ended */
} event_kind;

typedef struct {
    event_kind kind;
    long run, pass, step, newton; /* each counts from 1, and is 0 where it does not apply */
    long iteration;
    double residual, damping, time;
    double nodes, error; /* of a pass */
    const double *probes;
    size_t probe_count;
    const char *text; /* a restart's reason, or a run's row as JSON */
} event;

/* Either function may be NULL. */
typedef struct {
    void (*tell)(void *context, const event *news);
    /* Asked between iterations: the most threads to use from now on, or 0 to cancel. */
    int (*threads_allowed)(void *context);
    void *context;
} monitor;

static inline void monitor_tell(const monitor *watcher, event news) {
    if (watcher->tell)
        watcher->tell(watcher->context, &news);
}
