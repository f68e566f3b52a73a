/* The host's own word on an answer that was found elsewhere. */
#include "host/krylov/pass.h"
#include "host/solve/linear.h"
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

bool recheck_on_host(linear_solver *s, fault *f) {
    krylov_run *run = &s->run;
    const backend *device = run->space.be;
    backend *be = cpu_backend_open(cpu_tuned_kernels(0), device->length, device->threads);
    if (!be)
        return OUT_OF_MEMORY(f);
    krylov_run host = {{be, be->ops->map_new(be, s->operators.system.a),
                        .x = be->ops->vectors_new(be, 1), .r = be->ops->vectors_new(be, 2)},
                       .b = be->ops->share(be, s->b),
                       .solution = be->ops->share(be, s->x),
                       .criterion = run->criterion};
    bool ok = !backend_failed(be) || OUT_OF_MEMORY(f);
    if (ok) {
        krylov_begin(&host);
        double noise =
            rounding_noise(&host.space, s->x, (double *)host.space.x) + DBL_EPSILON * host.b_norm;
        ok = fabs(host.r_norm - run->r_norm) <= 0.01 * host.r_norm + 100 * noise ||
             FAIL(f, FAULT_DEVICE,
                  "The GPU's answer failed the host's check: its residual is %.3g, not %.3g.",
                  host.r_norm, run->r_norm);
        run->b_norm = host.b_norm;
        run->r_norm = host.r_norm;
        run->residual = host.residual;
        run->r_is_current = false;
    }
    be->ops->close(be);
    return ok;
}
