#include "machine/dispatch.h"

#include "host/support/clock.h"
#include "host/support/text.h"
#include "kernels/cpu/cpu.h"
#include "machine/rates.h"

#include <stdlib.h>

/* The GPU must promise to take no more than this share of the CPU's time. */
static const double worth_while = 0.7;

static bool gains_from_gpu(const plan *planned, const gpu *g) {
    const char *setting = getenv("KRYTHERM_GPU_MIN_NODES");
    if (setting && *setting)
        return planned->domain.nodes >= strtod(setting, NULL);
    if (planned->domain.nodes < 1000) /* launches alone would take longer */
        return false;
    const machine_rates rates = load_rates(planned->available.cores);
    const estimated_seconds time = estimate_seconds(planned, &rates, !g->long_lived && !g->card);
    return time.on_gpu < worth_while * time.on_cpu;
}

static unsigned parts_needed(const plan *planned) {
    const domain *d = &planned->domain;
    const solver_options *options = &planned->solver.options;
    const bool has_blocks = options->method->takes & (TAKES_DEGREE | TAKES_RESTART | TAKES_PAIRS) ||
                            d->problem->analysis.transient;
    const bool has_amg =
        options->preconditioner == &precond_amg || planned->solver.strong == &precond_amg;
    return CHECKS_VECTORS | (has_blocks ? CHECKS_BLOCKS : 0) |
           (has_stencil(d)  ? CHECKS_PLANE_GRID
            : has_strips(d) ? CHECKS_SOLID_GRID
                            : CHECKS_ROWS) |
           (has_amg ? CHECKS_ROWS : 0) |
           (options->preconditioner->is_triangular || planned->solver.strong->is_triangular
                ? CHECKS_FACTORS
                : 0) |
           (planned->solver.by_elements ? CHECKS_ELEMENT_FACTORS : 0) |
           (d->shape == SHAPE_LATTICE ? CHECKS_PATTERNS : 0) |
           (options->assembly != ASSEMBLY_HOST && planned->traits.has_elements ? CHECKS_ELEMENT_LOOP
                                                                               : 0) |
           (options->assembly != ASSEMBLY_HOST && has_amg ? CHECKS_GALERKIN : 0);
}

/* Why the CPU runs. The last is no fault of the problem's, and may pass. */
typedef enum { GPU_TAKEN, GPU_NOT_SUITED, GPU_NOT_WORKING } gpu_verdict;

#define BECAUSE(verdict, ...) (text_format(reason, REASON_SIZE, __VA_ARGS__), verdict)

static gpu_verdict consider_gpu(const plan *planned, gpu *g, char reason[REASON_SIZE]) {
    const solver_options *options = &planned->solver.options;
    const bool insists = options->backend == BACKEND_CUDA;
    const double needed = planned->demands.memory;
    if (options->backend == BACKEND_CPU)
        return BECAUSE(GPU_NOT_SUITED, "solver.backend is cpu");
    if (planned->solver.sequential)
        return BECAUSE(GPU_NOT_SUITED, "%s", planned->solver.sequential);
    if (!insists && g->state != GPU_ABSENT && !gains_from_gpu(planned, g))
        return BECAUSE(GPU_NOT_SUITED, "the problem is too small to gain from a GPU");
    if (!insists && g->state != GPU_ABSENT && options->preconditioner->is_triangular)
        return BECAUSE(GPU_NOT_SUITED,
                       "%s solves only a few rows at a time, which would leave a GPU idle",
                       options->preconditioner->name);
    if (g->hand_over)
        return BECAUSE(GPU_NOT_SUITED, "%s", g->hand_over(g->context, insists));
    if (!gpu_prove(g, parts_needed(planned)))
        return BECAUSE(g->state == GPU_ABSENT ? GPU_NOT_SUITED : GPU_NOT_WORKING, "%s", g->cause);
    if (needed > g->device.free_memory)
        return BECAUSE(insists && needed <= g->device.total_memory ? GPU_NOT_WORKING
                                                                   : GPU_NOT_SUITED,
                       "the problem needs about %.0f MB, and the GPU has %.0f MB free",
                       needed / 1e6, g->device.free_memory / 1e6);
    return GPU_TAKEN;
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
    const gpu_verdict verdict = consider_gpu(planned, card, reason);
    const bool on_gpu = verdict == GPU_TAKEN;
    bool fell_back = false, ok = false;
    if (verdict == GPU_NOT_WORKING && insists)
        return FAIL(f, FAULT_DEVICE,
                    "solver.backend is cuda, but %s. Try again, or use auto or cpu.", reason);
    if (!on_gpu && insists)
        return REFUSE(f, "/solver/backend", "solver.backend is cuda, but %s. Use auto or cpu.",
                      reason);
    if (on_gpu) {
        settings.backends = gpu_backends(card);
        settings.distrusted = true;
        ok = analyse(planned, settings, context->start, r, f);
        if (!ok && f->kind == FAULT_DEVICE) {
            gpu_doubt(card, f->detail);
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
    else if (verdict == GPU_NOT_WORKING)
        warn(&r->warnings, "gpu_unusable", "", "The solve ran on the CPU, because %s.", reason);
    r->timing.assembly += planned->seconds;
    r->timing.total = clock_seconds() - start;
    return ok;
}
