/* Chooses the instruction set at run time. The Makefile compiles tuned/ once for each. */
#include "kernels/cpu/kernels.h"

extern const cpu_kernels kernels_baseline, kernels_avx2, kernels_avx512;

const cpu_kernels *cpu_tuned_kernels(int index) {
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                  __builtin_cpu_supports("avx512dq");
    if (avx512 && index-- == 0)
        return &kernels_avx512;
    if (avx2 && index-- == 0)
        return &kernels_avx2;
#endif
    return index == 0 ? &kernels_baseline : NULL;
}

const char *cpu_kernels_name(const cpu_kernels *kernels) {
    return kernels->name;
}

static backend *open_on_cpu(const void *kernels, size_t length, int threads) {
    return cpu_backend_open(kernels, length, threads);
}

backend_source cpu_backends(const cpu_kernels *kernels) {
    return (backend_source){open_on_cpu, kernels};
}

void cpu_assemble(const weak_form *form, const assembly *pass, const double *u, const double *datum,
                  double *residual, int threads) {
    cpu_tuned_kernels(0)->assemble(form, pass, u, datum, residual, threads);
}
