#include "server/serve.h"

#include "server/http/listener.h"
#include "server/support/log.h"

#include <malloc.h>
#include <unistd.h>

static bool run(const serve_options *options, station *jobs, listener *socket, fault *f) {
    service *s = http_start(&options->http, jobs, socket, f);
    if (!s)
        return false;
    log_line("jobs are kept in %s", options->station.store.address ? store_kind(jobs->store)
                                                                   : options->station.store.folder);
    log_line("krytherm is listening on %s://%s", options->http.certificate ? "https" : "http",
             socket->address);
    if (!socket->loopback && !options->http.certificate && options->http.keys->count > 0)
        log_line("Keys will cross the network in the clear. See --tls-cert.");
    while (!station_told_to_stop(0.25))
        http_tidy(s);
    station_drain(jobs);
    http_stop(s);
    return true;
}

bool serve(const serve_options *options, fault *f) {
#ifdef M_MMAP_THRESHOLD
    /* Left to itself, glibc gives each thread an arena that keeps the largest body that it saw. */
    (void)mallopt(M_ARENA_MAX, 2);
    (void)mallopt(M_MMAP_THRESHOLD, 4 << 20);
    (void)mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
    listener socket;
    if (!listener_open(options->listen,
                       options->allow_unauthenticated || options->http.keys->count > 0, &socket, f))
        return false;
    station jobs;
    bool ok = station_open(&jobs, options->station, f) && run(options, &jobs, &socket, f);
    station_close(&jobs);
    if (socket.descriptor >= 0)
        (void)close(socket.descriptor);
    return ok;
}
