#include "machine/dispatch.h"

#include "host/support/clock.h"
#include "host/support/text.h"
#include "kernels/cpu/cpu.h"

#include <stdlib.h>

/* The nodes from which a multigrid solve should gain, once CUDA is running and when it has yet to
 * start. Weaker preconditioners iterate far longer, and gain sooner. These come from launch and
 * start-up latencies, not from measurements on a card. */
static const double worth_while = 2e5, worth_starting = 2e6, weak_preconditioner_factor = 0.1;

static double least_nodes(const plan *planned, const gpu *g) {
    const char *setting = getenv("KRYTHERM_GPU_MIN_NODES");
    if (setting && *setting)
        return strtod(setting, NULL);
    double nodes = g->long_lived ? worth_while : worth_starting;
    return planned->solver.options.preconditioner->strong ? nodes
                                                          : weak_preconditioner_factor * nodes;
}

/* False, with the reason, when the CPU is to run. */
static bool takes_gpu(const plan *planned, gpu *g, char reason[REASON_SIZE]) {
    int choice = planned->solver.options.backend;
    if (choice == BACKEND_CPU)
        text_format(reason, REASON_SIZE, "solver.backend is cpu");
    else if (planned->solver.sequential)
        text_format(reason, REASON_SIZE, "%s", planned->solver.sequential);
    else if (choice == BACKEND_AUTO && g->state != GPU_UNUSABLE &&
             planned->domain.nodes < least_nodes(planned, g))
        text_format(reason, REASON_SIZE, "the problem is too small to gain from a GPU");
    else if (!gpu_prove(g))
        text_format(reason, REASON_SIZE, "%s", g->cause);
    else if (planned->demands.memory > g->device.free_memory)
        text_format(reason, REASON_SIZE,
                    "the problem needs about %.0f MB, and the GPU has %.0f MB free",
                    planned->demands.memory / 1e6, g->device.free_memory / 1e6);
    else
        return true;
    return false;
}

bool solve_problem(const plan *planned, const solve_context *context, result *r, fault *f) {
    const solver_options *options = &planned->solver.options;
    gpu *card = context->device;
    const double start = clock_seconds() - planned->seconds, limit = options->time_limit;
    const bool insists = options->backend == BACKEND_CUDA;
    solve_settings settings = {.choice = &planned->solver,
                               .watcher = context->watcher,
                               .deadline = isnan(limit) ? 0 : start + limit,
                               .memory =
                                   context->available.memory - planned->demands.memory +
                                   preconditioner_bytes(&planned->domain, planned->solver.strong),
                               .run = context->run};
    char reason[REASON_SIZE] = "";
    *r = (result){0};
    bool on_gpu = takes_gpu(planned, card, reason), fell_back = false, ok = false;
    if (!on_gpu && insists)
        return REFUSE(f, "/solver/backend", "solver.backend is cuda, but %s. Use auto or cpu.",
                      reason);
    if (on_gpu) {
        settings.backends = gpu_backends(card);
        settings.distrusted = true;
        ok = analyse(planned, settings, context->start, r, f);
        if (!ok && f->kind == FAULT_DEVICE) {
            gpu_doubt(card);
            fell_back = !insists;
        }
    }
    if (fell_back) {
        text_format(reason, sizeof reason, "%s", f->detail);
        result_free(r);
        monitor_tell(&context->watcher,
                     (event){.kind = EVENT_RESTART, .run = context->run, .text = reason});
    }
    if (!on_gpu || fell_back) {
        settings.backends = cpu_backends(cpu_tuned_kernels(0));
        settings.distrusted = false;
        ok = analyse(planned, settings, context->start, r, f);
        text_format(r->backend_reason, sizeof r->backend_reason, "%s", reason);
    } else {
        text_format(r->device, sizeof r->device, "%s", card->device.name);
    }
    if (fell_back)
        warn(&r->warnings, "gpu_failed", "", "%s The solve was done again on the CPU.", reason);
    else if (!on_gpu && card->count > 0 && card->state == GPU_UNUSABLE &&
             options->backend == BACKEND_AUTO)
        warn(&r->warnings, "gpu_unusable", "", "The solve ran on the CPU, because %s.", reason);
    r->timing.assembly += planned->seconds;
    r->timing.total = clock_seconds() - start;
    return ok;
}
