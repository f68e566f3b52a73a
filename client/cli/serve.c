#include "server/serve.h"
#include "client/cli/command.h"

#include <stdlib.h>

static const flag flags[] = {
    {"listen", "HOST:PORT", "where to listen; 127.0.0.1:8080 by default, port 0 for any", true},
    {"workers", "N", "solves at a time; one a core by default, and at least 2", true},
    {"allow-unauthenticated", NULL, "listen beyond loopback, open to anyone who can connect", true},
    {0},
};

static int run(const arguments *args) {
    serve_options options = {flag_text(args, "listen", "127.0.0.1:8080"), -1,
                             flag_is_set(args, "allow-unauthenticated")};
    fault f;
    bool ok = flag_count(args, "workers", 1, 1024, &options.workers, &f) && serve(&options, &f);
    return ok ? EXIT_SUCCESS : report_fault(&f, false);
}

const command serve_command = {"serve", NULL, "Run the HTTP daemon.", flags, run};
