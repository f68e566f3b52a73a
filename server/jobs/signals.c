#include "server/jobs/signals.h"

#include "host/support/clock.h"
#include "server/support/log.h"
#include "server/support/wait.h"

#include <math.h>
#include <signal.h>
#include <unistd.h>

static const double last_seconds = 3;

static sigset_t watched(void) {
    sigset_t signals;
    (void)sigemptyset(&signals);
    (void)sigaddset(&signals, SIGINT);
    (void)sigaddset(&signals, SIGTERM);
    (void)sigaddset(&signals, SIGHUP);
    return signals;
}

static void *watch(void *context) {
    signal_watch *w = context;
    const sigset_t signals = watched();
    double end_at = INFINITY;
    for (bool closing = false; !closing;) {
        const int number = sigtimedwait(&signals, NULL, &(struct timespec){0, 250000000});
        pthread_mutex_lock(&w->lock);
        w->hung_up |= number == SIGHUP;
        w->stops += number == SIGINT || number == SIGTERM;
        end_at = w->stops > 1 ? fmin(end_at, clock_seconds() + last_seconds) : end_at;
        closing = w->closing;
        if (number > 0)
            pthread_cond_broadcast(&w->changed);
        pthread_mutex_unlock(&w->lock);
        if (clock_seconds() > end_at) {
            log_line("stopping at once; the running jobs return to the queue as their leases end");
            _exit(0);
        }
    }
    return NULL;
}

bool signals_start(signal_watch *w) {
    const sigset_t signals = watched();
    (void)pthread_sigmask(SIG_BLOCK, &signals, NULL);
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    (void)signal(SIGCHLD, SIG_DFL);
    *w = (signal_watch){.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    w->started = pthread_create(&w->thread, NULL, watch, w) == 0;
    return w->started;
}

void signals_stop(signal_watch *w) {
    if (!w->started)
        return;
    pthread_mutex_lock(&w->lock);
    w->closing = true;
    (void)pthread_kill(w->thread, SIGHUP); /* only to wake it */
    pthread_mutex_unlock(&w->lock);
    pthread_join(w->thread, NULL);
}

bool signals_await_stops(signal_watch *w, int count, double seconds) {
    pthread_mutex_lock(&w->lock);
    if (w->stops < count)
        (void)wait_at_most(&w->changed, &w->lock, seconds);
    const bool have_come = w->stops >= count;
    pthread_mutex_unlock(&w->lock);
    return have_come;
}

bool signals_take_hang_up(signal_watch *w) {
    pthread_mutex_lock(&w->lock);
    const bool hung_up = w->hung_up;
    w->hung_up = false;
    pthread_mutex_unlock(&w->lock);
    return hung_up;
}
