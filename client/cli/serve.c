/* krytherm serve and krytherm worker */
#include "server/serve.h"
#include "client/cli/files.h"
#include "host/problem/document.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

/* clang-format off */
#define STATION_FLAGS \
    {"data", "DIR", "where jobs are kept; ~/.local/share/krytherm by default", true}, \
    {"store", "URL", "keep them in PostgreSQL instead: postgresql://user@host/database", true}, \
    {"store-timeout", "TIME", "how long the store may take to answer; 10s", true}, \
    {"workers", "N", "solves at a time; one a core by default, and at least 2", true}, \
    {"retention", "TIME", "delete jobs this long after they finish, as in 30d; never by default", true}, \
    {"max-attempts", "N", "give a job up after it has lost this many workers; 5", true}, \
    {"lease", "TIME", "how long a silent worker keeps its job; 15s", true}, \
    {"grace", "TIME", "how long running solves get to finish on SIGTERM; 5s", true}
/* clang-format on */

static void default_folder(char folder[PATH_MAX]) {
    const char *data = getenv("XDG_DATA_HOME"), *home = getenv("HOME");
    if (data && *data == '/')
        text_format(folder, PATH_MAX, "%s/krytherm", data);
    else if (home && *home == '/')
        text_format(folder, PATH_MAX, "%s/.local/share/krytherm", home);
    else
        text_format(folder, PATH_MAX, "krytherm-data");
}

static bool read_station(const arguments *args, long least_workers, char folder[PATH_MAX],
                         station_options *o, fault *f) {
    const char *address = flag_text(args, "store", NULL);
    default_folder(folder);
    *o = (station_options){
        .store = {address, flag_text(args, "data", folder), 15, 5, 10}, .workers = -1, .grace = 5};
    if (address && strncmp(address, "postgresql://", 13) != 0 &&
        strncmp(address, "postgres://", 11) != 0)
        return REFUSE(f, "", "--store must start with postgresql://. For SQLite, use --data DIR.");
    return (*o->store.folder || REFUSE(f, "", "--data needs a folder.")) &&
           flag_count(args, "workers", least_workers, 1024, &o->workers, f) &&
           flag_count(args, "max-attempts", 1, 1000, &o->store.most_attempts, f) &&
           flag_seconds(args, "retention", 1, 1e10, &o->retention, f) &&
           flag_seconds(args, "lease", 0.5, 86400, &o->store.lease_seconds, f) &&
           flag_seconds(args, "store-timeout", 0.5, 86400, &o->store.timeout_seconds, f) &&
           flag_seconds(args, "grace", 0, 1e7, &o->grace, f);
}

static bool read_limits(const arguments *args, http_options *o, fault *f) {
    return flag_count(args, "max-body", 1, MAX_DOCUMENT_BYTES, &o->most_body_bytes, f) &&
           flag_count(args, "max-queue", 1, 10000000, &o->most_queued, f) &&
           flag_count(args, "max-connections", 1, 20000, &o->most_connections, f) &&
           flag_count(args, "max-streams", 1, 20000, &o->most_streams, f) &&
           flag_seconds(args, "idle-timeout", 1, 86400, &o->idle_seconds, f);
}

static bool read_credentials(const void *context, credentials *c, fault *f) {
    const arguments *args = context;
    const char *certificate_path = flag_text(args, "tls-cert", NULL);
    const char *key_path = flag_text(args, "tls-key", NULL);
    if (!certificate_path != !key_path)
        return REFUSE(f, "", "--tls-cert and --tls-key go together.");
    return read_keys(flag_text(args, "api-key-file", NULL), true, &c->keys, f) &&
           (!key_path || (read_input(certificate_path, 1 << 20, &c->certificate, f) &&
                          read_input(key_path, 1 << 20, &c->private_key, f) &&
                          (c->certificate.count > 0 || REFUSE(f, "", "--tls-cert is empty."))));
}

static bool read_base_path(const arguments *args, http_options *o, fault *f) {
    static const char allowed[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~/";
    const char *path = flag_text(args, "base-path", "");
    path += strspn(path, "/");
    size_t length = strlen(path);
    while (length > 0 && path[length - 1] == '/')
        length--;
    text_format(o->base_path, sizeof o->base_path, "%s%.*s", length ? "/" : "", (int)length, path);
    return (length + 1 < sizeof o->base_path && !path[strspn(path, allowed)]) ||
           REFUSE(f, "", "--base-path must be a short path of letters and digits, as in /heat.");
}

static int run_serve(const arguments *args) {
    char folder[PATH_MAX];
    serve_options options = {.listen = flag_text(args, "listen", "127.0.0.1:8080"),
                             .allow_unauthenticated = flag_is_set(args, "allow-unauthenticated"),
                             .credentials = {read_credentials, args},
                             .http = {.allowed_origins = flag_text(args, "allow-origin", ""),
                                      .allowed_hosts = flag_text(args, "allow-host", ""),
                                      .most_body_bytes = 256 << 20,
                                      .most_queued = 10000,
                                      .most_connections = 1000,
                                      .most_streams = 500,
                                      .idle_seconds = 60}};
    fault f;
    bool ok = read_station(args, 0, folder, &options.station, &f) &&
              read_limits(args, &options.http, &f) && read_base_path(args, &options.http, &f) &&
              serve(&options, &f);
    return ok ? EXIT_SUCCESS : report_fault(&f, false);
}

static const flag serve_flags[] = {
    {"listen", "HOST:PORT", "where to listen; 127.0.0.1:8080 by default, port 0 for any", true},
    STATION_FLAGS,
    {"api-key-file", "FILE", "a line NAME KEY for each user; KRYTHERM_API_KEY gives one key", true},
    {"allow-unauthenticated", NULL, "listen beyond loopback with no key, open to anyone", true},
    {"allow-host", "NAMES", "this daemon's NAME or NAME:PORT behind a proxy; by commas", true},
    {"allow-origin", "SITES", "other sites whose pages may call it, as https://NAME; by commas",
     true},
    {"base-path", "PATH", "serve under this path, as in /heat", true},
    {"tls-cert", "FILE", "serve https with this PEM certificate chain", true},
    {"tls-key", "FILE", "and this PEM key", true},
    {"max-body", "BYTES", "the largest request; 268435456", true},
    {"max-queue", "N", "the most jobs that may wait; 10000", true},
    {"max-connections", "N", "the most open connections; 1000", true},
    {"max-streams", "N", "the most streams, downloads and waiting solves; 500", true},
    {"idle-timeout", "TIME", "how long a client may dawdle; 60s", true},
    {0},
};

const command serve_command = {"serve", NULL, "Run the HTTP daemon.", serve_flags, run_serve};

static int run_worker(const arguments *args) {
    char folder[PATH_MAX];
    station_options options;
    fault f;
    bool ok = (flag_text(args, "store", NULL) || flag_text(args, "data", NULL) ||
               REFUSE(&f, "", "worker needs --store postgresql://..., the queue to work on.")) &&
              read_station(args, 1, folder, &options, &f) &&
              station_work(options, flag_is_set(args, "drain"), &f);
    return ok ? EXIT_SUCCESS : report_fault(&f, false);
}

static const flag worker_flags[] = {
    STATION_FLAGS,
    {"drain", NULL, "exit when the queue has nothing more for this machine", true},
    {0},
};

const command worker_command = {"worker", NULL, "Take jobs from a shared queue.", worker_flags,
                                run_worker};
