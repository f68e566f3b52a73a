/* krytherm selftest */
#include "client/cli/command.h"
#include "client/cli/speed.h"
#include "host/support/clock.h"
#include "machine/rates.h"
#include "machine/resources.h"

#include <stdlib.h>

/* A solve attains about 0.7 of a copy's rate on a GPU; the CPU's rate is that of plain CG. The
 * emulation's rates are saved only to a file that is named. */
static bool keep_rates(const gpu *g, const speed_table *kernels, const speed_table *solves,
                       double start_seconds, fault *f) {
    if (gpu_is_emulated(g) && !getenv("KRYTHERM_GPU_RATES"))
        return true;
    const speed_row *copy = &kernels->row[0], *on_cpu = &solves->row[1];
    const machine_rates rates = {.gpu_bandwidth = 0.7 * copy->bytes / copy->seconds,
                                 .cpu_bandwidth = on_cpu->bytes / on_cpu->seconds,
                                 .launch_seconds = measure_launch(g),
                                 .start_seconds = start_seconds};
    char path[PATH_MAX];
    if (!save_rates(&rates, path, f))
        return false;
    (void)printf("\nThe rates are saved in %s, for `auto` to go by.\n", path);
    return true;
}

static bool print_speeds(const gpu *g, double start_seconds, fault *f) {
    speed_table kernels, solves;
    if (!measure_kernels(g, &kernels, f) ||
        !measure_solves(g, machine_resources().cores, &solves, f))
        return false;
    const bool timed = !gpu_is_emulated(g);
    const double bandwidth = kernels.row[0].bytes / kernels.row[0].seconds;
    (void)puts(timed ? "\nKernel                            GB/s   of the copy"
                     : "\nThis is no real GPU, so no times are shown.");
    for (const speed_row *row = kernels.row; timed && row < kernels.row + kernels.count; row++)
        (void)printf("  %-28s %7.0f   %9.0f %%\n", row->name, row->bytes / row->seconds / 1e9,
                     100 * row->bytes / row->seconds / bandwidth);
    (void)printf("\nThe tube at 1e-5              iterations%s\n", timed ? "   seconds" : "");
    for (const speed_row *row = solves.row; row < solves.row + solves.count; row++) {
        (void)printf("  %-28s %9ld", row->name, row->iterations);
        if (timed)
            (void)printf("   %7.4f", row->seconds);
        (void)putchar('\n');
    }
    return keep_rates(g, &kernels, &solves, start_seconds, f);
}

static int run(const arguments *args) {
    long index = 0;
    fault f;
    if (!flag_count(args, "device", 0, 1023, &index, &f))
        return report_fault(&f, false);
    gpu g = {.index = (int)index};
    const double start = clock_seconds();
    bool ok =
        (!gpu_find(&g) || index < g.count ||
         REFUSE(&f, "", "--device is %ld, but the last GPU is number %d.", index, g.count - 1)) &&
        (gpu_prove(&g, CHECKS_VECTORS | CHECKS_PLANE_GRID) ||
         FAIL(&f, FAULT_DEVICE, "No GPU works: %s.", g.cause));
    const double start_seconds = clock_seconds() - start;
    int passed = ok ? conformance_run(gpu_backends(&g), CONFORMANCE_WHOLE, &f) : -1;
    if (passed >= 0)
        (void)printf("%s: all %d checks agree with the CPU.\n", g.device.name, passed);
    ok = passed >= 0 && print_speeds(&g, start_seconds, &f);
    gpu_close(&g);
    return ok ? EXIT_SUCCESS : report_fault(&f, false);
}

static const flag flags[] = {{.name = "device", .value = "N", .about = "which GPU, from 0"}, {0}};

const command selftest_command = {"selftest", NULL, "Compare the GPU with the CPU, and measure it.",
                                  flags, run};
