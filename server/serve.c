#include "server/serve.h"

#include "server/http/guard.h"
#include "server/http/listener.h"
#include "server/support/log.h"

#include <malloc.h>
#include <unistd.h>

static void reload(const serve_options *options, service *s, credentials **latest) {
    fault f;
    credentials *fresh = credentials_read(options->credentials, &f);
    if (!fresh) {
        log_line("The keys and the certificate stay as they were. %s", f.detail);
        return;
    }
    fresh->earlier = *latest;
    *latest = fresh;
    http_use_credentials(s, fresh);
    log_line("reloaded %zu keys%s", fresh->keys.count, fresh->tls ? " and the certificate" : "");
}

static bool run(const serve_options *options, credentials **latest, station *jobs, listener *socket,
                fault *f) {
    const credentials *first = *latest;
    service *s = http_start(&options->http, first, jobs, socket, f);
    if (!s)
        return false;
    log_line("jobs are kept in %s", options->station.store.address ? store_kind(jobs->store)
                                                                   : options->station.store.folder);
    log_line("krytherm is listening on %s://%s", first->tls ? "https" : "http", socket->address);
    if (!socket->loopback && !first->tls && first->keys.count > 0)
        log_line("Keys will cross the network in the clear. See --tls-cert.");
    while (!signals_await_stops(&jobs->signals, 1, 0.25)) {
        if (signals_take_hang_up(&jobs->signals))
            reload(options, s, latest);
        http_tidy(s);
    }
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
    credentials *latest = credentials_read(options->credentials, f);
    listener socket;
    bool ok = latest && check_allowed_origins(options->http.allowed_origins, f) &&
              listener_open(options->listen,
                            options->allow_unauthenticated || latest->keys.count > 0, &socket, f);
    if (ok) {
        station jobs;
        ok = station_open(&jobs, options->station, f) && run(options, &latest, &jobs, &socket, f);
        station_close(&jobs);
        if (socket.descriptor >= 0)
            (void)close(socket.descriptor);
    }
    credentials_free(latest);
    return ok;
}
