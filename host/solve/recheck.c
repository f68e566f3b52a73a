/* The host's own word on an answer that was found elsewhere. */
#include "host/krylov/pass.h"
#include "host/solve/newton.h"
#include "kernels/cpu/cpu.h"

#include <float.h>

/* The residual that rounding x to double may leave by itself. */
static double rounding_noise(const krylov *k, const double *x, double *noise) {
    for (size_t p = 0; p < k->be->length; p++)
        noise[p] = (p * 0x9E3779B9U & 0x10000 ? DBL_EPSILON : -DBL_EPSILON) * x[p];
    double square = NAN;
    map_apply(k, k->a, k->be->ops->share(k->be, noise), k->r, (fused_dots){.square = RR});
    k->be->ops->read(k->be, RR, 1, &square);
    return sqrt(square);
}

static bool agrees(double hosts, double devices, double noise, fault *f) {
    return fabs(hosts - devices) <= 0.01 * hosts + 100 * noise ||
           FAIL(f, FAULT_DEVICE,
                "The GPU's answer failed the host's check: its residual is %.3g, not %.3g.", hosts,
                devices);
}

bool recheck_on_host(linear_solver *s, fault *f) {
    krylov_run *run = &s->run;
    const backend *device = run->space.be;
    backend *be = cpu_backend_open(cpu_tuned_kernels(0), device->length, device->threads);
    if (!be)
        return OUT_OF_MEMORY(f);
    krylov_run host = {.space = {.be = be,
                                 .a = be->ops->map_new(be, s->operators.system.a),
                                 .x = be->ops->vectors_new(be, 1),
                                 .r = be->ops->vectors_new(be, 2)},
                       .b = be->ops->share(be, s->b),
                       .solution = be->ops->share(be, s->x),
                       .criterion = run->criterion};
    bool ok = !backend_failed(be) || OUT_OF_MEMORY(f);
    if (ok) {
        krylov_begin(&host);
        double noise =
            rounding_noise(&host.space, s->x, (double *)host.space.x) + DBL_EPSILON * host.b_norm;
        ok = agrees(host.r_norm, run->r_norm, noise, f);
        run->b_norm = host.b_norm;
        run->r_norm = host.r_norm;
        run->residual = host.residual;
        run->r_is_current = false;
    }
    be->ops->close(be);
    return ok;
}

/* By the host's own element loop, on the very u that is fetched. */
bool recheck_newton(newton *n, fault *f) {
    heat_system *s = n->state->system;
    const krylov_run *run = &n->state->solver.run;
    double *residual = n->from_on_host, *load = n->state->b, square = 0;
    const bool may_use_device = s->may_use_device;
    s->may_use_device = false;
    const bool ok = s->ops->residual(s, n->u, n->eq.time, n->eq.shift, run->space.x, f);
    s->may_use_device = may_use_device;
    if (!ok)
        return false;
    s->be->ops->fetch(s->be, run->space.x, residual);
    if (n->eq.load)
        s->be->ops->fetch(s->be, n->eq.load, load);
    for (size_t p = 0; p < s->be->length; p++)
        square += pow(residual[p] - (n->eq.load ? load[p] : 0), 2);
    return backend_healthy(s->be, f) &&
           (!isfinite(square) || agrees(sqrt(square), run->r_norm, DBL_EPSILON * run->b_norm, f));
}
