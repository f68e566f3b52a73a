/* Solves documents one after another, as a card's worker does, and prints a line of JSON for each:
 * what the emulation counted, and the seconds that stayed on the host.
 *
 *     KRYTHERM_CUDA_PLUGIN=EMULATION gpu_budget DOCUMENT... */
#include "client/files/beside.h"
#include "host/models/model.h"
#include "host/support/clock.h"
#include "machine/dispatch.h"
#include "tests/cuda/control.h"

#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { THREADS = 2 };
static const resources available = {THREADS, 1e10};

typedef struct {
    const shim_controls *shim;
    double before, in_last_step, most_in_a_step; /* bytes, both ways */
} traffic;

/* The first step sets everything up and the host checks the last, so neither counts. */
static void watch_steps(void *context, const event *news) {
    traffic *t = context;
    if (news->kind != EVENT_STEP)
        return;
    const double now = t->shim->bytes_up + t->shim->bytes_down;
    t->most_in_a_step = fmax(t->most_in_a_step, t->in_last_step);
    t->in_last_step = news->step > 1 ? now - t->before : 0;
    t->before = now;
}

static bool measure(const problem *p, gpu *card, shim_controls *shim, fault *f) {
    const double start = clock_seconds();
    *shim = (shim_controls){.resources = shim->resources};
    traffic steps = {.shim = shim};
    const solve_context context = {.available = available,
                                   .solve = solve_problem,
                                   .device = card,
                                   .watcher = {watch_steps, NULL, &steps}};
    plan planned = {0};
    result r = {0};
    const bool ok =
        plan_problem(p, available, &planned, f) && solve_problem(&planned, &context, &r, f);
    if (ok)
        (void)printf("{\"converged\": %d, \"nodes\": %.0f, \"max\": %.6f, \"host\": %.6f, "
                     "\"reading\": %.6f, \"launches\": %ld, \"waits\": %ld, \"allocations\": %ld, "
                     "\"up\": %.0f, \"down\": %.0f, \"in_a_step\": %.0f}\n",
                     result_converged(&r), planned.domain.nodes, r.range.max,
                     clock_seconds() - start - shim->device_seconds, planned.reading_seconds,
                     shim->launches, shim->waits, shim->allocations, shim->bytes_up,
                     shim->bytes_down, steps.most_in_a_step);
    result_free(&r);
    plan_free(&planned);
    return ok;
}

int main(int argc, char **argv) {
    const char *path = getenv("KRYTHERM_CUDA_PLUGIN");
    void *plugin = path ? dlopen(path, RTLD_NOW) : NULL;
    shim_controls *shim = plugin ? dlsym(plugin, "shim_control") : NULL;
    gpu card = {.long_lived = true};
    fault f = {.detail = "KRYTHERM_CUDA_PLUGIN must name the emulation."};
    bool ok = shim != NULL;
    for (int k = 1; ok && k < argc; k++) {
        byte_list bundle = {0};
        problem p = {0};
        ok = read_bundle(argv[k], &bundle, &f) &&
             problem_from_bundle(&bundle, model_schemas, &p, &f) && measure(&p, &card, shim, &f);
        problem_free(&p);
        free(bundle.item);
    }
    if (!ok)
        (void)fprintf(stderr, "%s\n", f.detail);
    gpu_close(&card);
    return !ok;
}
