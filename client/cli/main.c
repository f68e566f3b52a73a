#include "client/cli/command.h"
#include "host/support/text.h"
#include "host/version.h"
#include "kernels/cpu/cpu.h"
#include "machine/gpu.h"
#include "server/exports/helper.h"
#include "server/jobs/protocol.h"
#include "server/jobs/worker.h"

#include <stdlib.h>
#include <string.h>

static const command *const commands[] = {&solve_command,    &validate_command,
                                          &schema_command,   &materials_command,
                                          &serve_command,    &worker_command,
                                          &submit_command,   &list_command,
                                          &watch_command,    &fetch_command,
                                          &cancel_command,   &delete_job_command,
                                          &selftest_command, NULL};

/* By default a waiting OpenMP thread spins for milliseconds, which ruins two solves that share
 * cores. libgomp reads its setting once, in a constructor; it is linked statically so that this
 * one comes first. */
__attribute__((constructor(101))) static void limit_spinning(void) {
    if (!getenv("OMP_WAIT_POLICY"))
        (void)setenv("GOMP_SPINCOUNT", "2000", 0);
}

static void print_overview(FILE *out) {
    (void)fputs("krytherm solves heat conduction problems that are written in JSON.\n\n"
                "Usage: krytherm COMMAND [flags]\n\n",
                out);
    for (const command *const *c = commands; *c; c++)
        (void)fprintf(out, "  %-10s%.*s\n", (*c)->name, (int)strcspn((*c)->about, "\n"),
                      (*c)->about);
    (void)fputs("\nkrytherm COMMAND --help tells more, and krytherm --version the version.\n"
                "Exit codes: 0 converged, 1 not converged, 2 bad input, 3 any other failure.\n",
                out);
}

static int run_command(const command *c, int argc, char **argv) {
    arguments args;
    bool help = false;
    fault f;
    if (!parse_arguments(c, argc, argv, &args, &help, &f))
        return report_fault(&f, false);
    if (!help)
        return c->run(&args);
    print_help(c, stdout);
    return EXIT_SUCCESS;
}

static int run(int argc, char **argv) {
    const char *name = argc > 1 ? argv[1] : "";
    for (const command *const *c = commands; *c; c++)
        if (strcmp(name, (*c)->name) == 0)
            return run_command(*c, argc - 1, argv + 1);
    if (strcmp(name, WORKER_COMMAND) == 0)
        return worker_main();
    if (strcmp(name, HELPER_COMMAND) == 0)
        return helper_main();
    if (strcmp(name, "--version") == 0) {
        gpu card = {0};
        (void)printf("krytherm %s\ncpu: %s\n", KRYTHERM_VERSION,
                     cpu_kernels_name(cpu_tuned_kernels(0)));
        if (gpu_find(&card))
            (void)printf("cuda: %d device%s\n", card.count, card.count == 1 ? "" : "s");
        else
            (void)printf("cuda: not available, as %s\n", card.cause);
        return EXIT_SUCCESS;
    }
    bool asked =
        strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0;
    if (!asked && *name)
        (void)fprintf(stderr, "krytherm: there is no command \"%s\".\n\n", excerpt_of(name).text);
    print_overview(asked ? stdout : stderr);
    return asked ? EXIT_SUCCESS : EXIT_BAD_INPUT;
}

int main(int argc, char **argv) {
    int code = run(argc, argv);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return code;
    perror("krytherm: cannot write to standard output");
    return EXIT_FAILED;
}
