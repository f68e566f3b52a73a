#include "server/serve.h"

#include "server/http/http.h"
#include "server/http/listener.h"
#include "server/log.h"

#include <signal.h>
#include <unistd.h>

enum { MOST_WAITING = 256 };

static bool run(service *s, listener *socket, const sigset_t *stop_signals, fault *f) {
    struct MHD_Daemon *daemon = http_start(s, socket->descriptor);
    if (!daemon)
        return FAIL(f, FAULT_SYSTEM, "The HTTP server could not be started.");
    socket->descriptor = -1;
    log_line("krytherm is listening on http://%s", socket->address);
    int received = 0;
    (void)sigwait(stop_signals, &received);
    log_line("stopping");
    pool_stop(s->pool);
    http_stop(s, daemon);
    return true;
}

bool serve(const serve_options *options, fault *f) {
    /* Blocked before any thread starts, so that only sigwait sees them. */
    sigset_t stop_signals;
    (void)sigemptyset(&stop_signals);
    (void)sigaddset(&stop_signals, SIGINT);
    (void)sigaddset(&stop_signals, SIGTERM);
    (void)pthread_sigmask(SIG_BLOCK, &stop_signals, NULL);
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGCHLD, SIG_DFL);

    listener socket;
    if (!listener_open(options->listen, options->allow_unauthenticated, &socket, f))
        return false;
    int cores = machine_resources().cores;
    int workers = options->workers >= 0 ? (int)options->workers : cores > 2 ? cores : 2;
    service s = {.pool = pool_start(workers, MOST_WAITING), .loopback = socket.loopback};
    (void)gpu_find(&s.gpu);
    bool ok = (s.pool || FAIL(f, FAULT_SYSTEM, "%d workers could not be started.", workers)) &&
              run(&s, &socket, &stop_signals, f);
    if (s.pool)
        pool_stop(s.pool);
    pool_free(s.pool);
    if (socket.descriptor >= 0)
        (void)close(socket.descriptor);
    return ok;
}
