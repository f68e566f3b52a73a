/* The host's own word on an answer that was found elsewhere. */
#include "host/krylov/pass.h"
#include "host/solve/newton.h"
#include "kernels/cpu/cpu.h"

#include <float.h>

static double *host_vector(backend *device, host_vector_role role) {
    return device->ops->device->host_vector(device, role);
}

/* The residual that rounding x to double may leave by itself. */
static double rounding_noise(const krylov *k, const double *x, double *noise) {
    for (size_t p = 0; p < k->be->length; p++)
        noise[p] = (p * 0x9E3779B9U & 0x10000 ? DBL_EPSILON : -DBL_EPSILON) * x[p];
    double square = NAN;
    map_apply(k, k->a, k->be->ops->share(k->be, noise), k->r, (fused_dots){.square = RR});
    k->be->ops->read(k->be, RR, 1, &square);
    return sqrt(square);
}

static bool agrees(double hosts, double devices, double noise) {
    return fabs(hosts - devices) <= 0.01 * hosts + 100 * noise;
}

static bool refuse_answer(double hosts, double devices, fault *f) {
    return FAIL(f, FAULT_DEVICE,
                "The GPU's answer failed the host's check: its residual is %.3g, not %.3g.", hosts,
                devices);
}

/* The norm of the equations' residual at u, by the host's own element loop. */
static bool norm_by_elements(heat_system *s, vector u, equations eq, vector scratch, double *norm,
                             fault *f) {
    const bool may_use_device = s->may_use_device;
    s->may_use_device = false;
    const bool ok = s->ops->residual(s, u, eq.time, eq.shift, scratch, f);
    s->may_use_device = may_use_device;
    if (!ok)
        return false;
    double *residual = host_vector(s->be, HOST_RESIDUAL), square = 0,
           *load = eq.load ? host_vector(s->be, HOST_LOAD) : NULL;
    s->be->ops->fetch(s->be, scratch, residual);
    if (load)
        s->be->ops->fetch(s->be, eq.load, load);
    if (!backend_healthy(s->be, f))
        return false;
    for (size_t p = 0; load && p < s->be->length; p++)
        residual[p] -= load[p];
#pragma omp simd reduction(+ : square)
    for (size_t p = 0; p < s->be->length; p++)
        square += residual[p] * residual[p];
    *norm = sqrt(square);
    return true;
}

static bool recheck_by_elements(linear_solver *s, fault *f) {
    krylov_run *run = &s->run;
    const krylov *k = &run->space;
    double norm = NAN;
    k->be->ops->store(k->be, s->x, k->x);
    run->r_is_current = false;
    return system_constrain(s->equations, 0, k->x, f) &&
           norm_by_elements(s->equations, k->x, (equations){0}, k->r, &norm, f) &&
           (agrees(norm, run->r_norm, DBL_EPSILON * run->b_norm) ||
            agrees(norm, run->r_norm, residual_of_rounding(s) / 100) ||
            refuse_answer(norm, run->r_norm, f));
}

static bool recheck_by_matrix(linear_solver *s, fault *f) {
    krylov_run *run = &s->run;
    backend *device = run->space.be;
    double *b = host_vector(device, HOST_LOAD), *r = host_vector(device, HOST_RESIDUAL),
           *noise = host_vector(device, HOST_FIELD);
    if (!backend_healthy(device, f))
        return false;
    backend *be = cpu_backend_open(cpu_tuned_kernels(0), device->length, device->threads);
    if (!be)
        return OUT_OF_MEMORY(f);
    krylov_run host = {.space = {.be = be,
                                 .a = be->ops->map_new(be, s->operators.system.a),
                                 .r = be->ops->share(be, r)},
                       .b = be->ops->share(be, b),
                       .solution = be->ops->share(be, s->x),
                       .criterion = run->criterion};
    bool ok = !backend_failed(be) || OUT_OF_MEMORY(f);
    if (ok) {
        krylov_begin(&host);
        const double of_b = DBL_EPSILON * host.b_norm;
        ok = agrees(host.r_norm, run->r_norm, of_b) ||
             agrees(host.r_norm, run->r_norm, of_b + rounding_noise(&host.space, s->x, noise)) ||
             refuse_answer(host.r_norm, run->r_norm, f);
        run->b_norm = host.b_norm;
        run->r_norm = host.r_norm;
        run->residual = host.residual;
        run->r_is_current = false;
    }
    be->ops->close(be);
    return ok;
}

bool recheck_on_host(linear_solver *s, fault *f) {
    return (s->equations ? recheck_by_elements : recheck_by_matrix)(s, f);
}

bool recheck_newton(newton *n, fault *f) {
    const krylov_run *run = &n->state->solver.run;
    double norm = NAN;
    return norm_by_elements(n->state->system, n->u, n->eq, run->space.x, &norm, f) &&
           (!isfinite(norm) || agrees(norm, run->r_norm, DBL_EPSILON * run->b_norm) ||
            refuse_answer(norm, run->r_norm, f));
}
