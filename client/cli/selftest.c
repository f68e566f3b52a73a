/* krytherm selftest */
#include "client/cli/command.h"
#include "client/cli/speed.h"
#include "machine/resources.h"

#include <stdlib.h>

static bool print_speeds(const gpu *g, fault *f) {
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
    return true;
}

static int run(const arguments *args) {
    long index = 0;
    fault f;
    if (!flag_count(args, "device", 0, 1023, &index, &f))
        return report_fault(&f, false);
    gpu g = {.index = (int)index};
    bool ok =
        (!gpu_find(&g) || index < g.count ||
         REFUSE(&f, "", "--device is %ld, but the last GPU is number %d.", index, g.count - 1)) &&
        (gpu_prove(&g) || FAIL(&f, FAULT_DEVICE, "No GPU works: %s.", g.cause));
    int passed = ok ? conformance_run(gpu_backends(&g), CONFORMANCE_WHOLE, &f) : -1;
    if (passed >= 0)
        (void)printf("%s: all %d checks agree with the CPU.\n", g.device.name, passed);
    return passed >= 0 && print_speeds(&g, &f) ? EXIT_SUCCESS : report_fault(&f, false);
}

static const flag flags[] = {{.name = "device", .value = "N", .about = "which GPU, from 0"}, {0}};

const command selftest_command = {"selftest", NULL, "Compare the GPU with the CPU, and measure it.",
                                  flags, run};
