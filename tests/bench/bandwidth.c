/* The bytes a second that each kernel moves at 10 million nodes, beside a STREAM triad, as one line
 * of JSON. Bytes are counted as STREAM does: each array once, with nothing for write-allocation. */
#include "host/krylov/method.h"
#include "host/support/clock.h"
#include "kernels/cpu/cpu.h"
#include "kernels/cpu/sliced_rows.h"
#include "machine/fixtures.h"

#include <stdio.h>

enum { THREADS = 2, ROUNDS = 7 };
enum { TRIAD, STENCIL, SPARSE, STEP, KERNELS };

static void run_kernel(int which, const krylov *k, linear_map *sparse) {
    double *a = (double *)work(k, 0), *b = (double *)k->x, *c = (double *)k->r;
    if (which == TRIAD) {
#pragma omp parallel for simd num_threads(THREADS)
        for (size_t i = 0; i < k->be->length; i++)
            a[i] = b[i] + 3 * c[i];
    } else if (which == STEP) {
        take_step(k, constant(1e-3), work(k, 0), work(k, 1), no_dots());
    } else {
        map_apply(k, which == STENCIL ? k->a : sparse, k->x, work(k, 1), dot_with(k->x, PROBE));
    }
}

static void measure(const krylov *k, linear_map *sparse, double entries, double coefficients) {
    const double n = (double)k->be->length, bytes[] = {24 * n, 16 * n + 40 * coefficients,
                                                       12 * (entries - n) + 25 * n, 48 * n};
    double best[KERNELS] = {0};
    for (size_t i = 0; i < k->be->length; i++)
        ((double *)k->x)[i] = ((double *)k->r)[i] = 1;
    for (int product = 0; product < PRODUCTS_BEFORE_SLICING; product++)
        run_kernel(SPARSE, k, sparse);
    for (int round = 0; round < ROUNDS * KERNELS; round++) {
        const double start = clock_seconds();
        run_kernel(round % KERNELS, k, sparse);
        best[round % KERNELS] =
            fmax(best[round % KERNELS], bytes[round % KERNELS] / (clock_seconds() - start));
    }
    (void)printf("{\"triad\": %g, \"stencil\": %g, \"sparse\": %g, \"step\": %g}\n", best[TRIAD],
                 best[STENCIL], best[SPARSE], best[STEP]);
}

int main(void) {
    fixture s;
    csr rows = {0};
    fault f;
    const bool made =
        fixture_tube((struct tube_divisions){1000, 100, 3900, 1000, 5000}, false, &s, &f) &&
        csr_from_stencil(&rows, s.system.matrix.grid);
    backend *be =
        made ? cpu_backend_open(cpu_tuned_kernels(0), dof_count(&s.domain), THREADS) : NULL;
    if (!be)
        return 1;
    krylov k = {.be = be,
                .a = be->ops->map_new(
                    be, (map_source){.kind = MAP_STENCIL, .on_grid = s.system.matrix.grid}),
                .x = be->ops->vectors_new(be, 4)};
    linear_map *sparse = be->ops->map_new(be, (map_source){.kind = MAP_CSR, .sparse = &rows});
    const bool failed = backend_failed(be);
    if (!failed) {
        k.r = vector_at(be, k.x, 1);
        measure(&k, sparse, rows.start[rows.rows], (double)s.domain.layout.coefficients);
    }
    be->ops->close(be);
    csr_free(&rows);
    fixture_free(&s);
    return failed;
}
