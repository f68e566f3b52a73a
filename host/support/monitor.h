/* The one hook of a solve: it hears what happens, and can cancel. */
#pragma once

typedef enum {
    EVENT_RESIDUAL, /* of one iteration */
    EVENT_RESTART,  /* the solve begins again, and earlier events are void */
} event_kind;

typedef struct {
    event_kind kind;
    long iteration;
    double residual;
    const char *reason;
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
