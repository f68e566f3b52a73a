#include "client/cli/speed.h"

#include "host/solve/linear.h"
#include "host/support/clock.h"
#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"
#include "machine/fixtures.h"

static const struct tube_divisions case_4 = {385, 28, 1107, 90, 320},
                                   beyond_caches = {1540, 112, 4428, 360, 1280},
                                   token = {3, 1, 5, 2, 2};
static const double tolerance = 1e-5, first_guess = 273.15;

typedef struct {
    fixture tube;
    csr rows; /* the same matrix, over the same dofs */
    double *x;
    backend *be;
} rig;

static bool rig_open(rig *r, const gpu *g, struct tube_divisions cells, fault *f) {
    *r = (rig){0};
    bool ok = fixture_tube(gpu_is_emulated(g) ? token : cells, false, &r->tube, f) &&
              csr_from_stencil(&r->rows, r->tube.system.matrix.grid);
    r->x = ok ? array_new(r->tube.domain.layout.dofs, sizeof(double)) : NULL;
    r->be = r->x ? gpu_backends(g).open(g, r->tube.domain.layout.dofs, 1) : NULL;
    return r->be || OUT_OF_MEMORY(f);
}

static bool rig_close(rig *r, bool ok, fault *f) {
    ok = ok &&
         (!backend_failed(r->be) || FAIL(f, FAULT_DEVICE, "The GPU failed: %s.", r->be->failure));
    if (r->be)
        r->be->ops->close(r->be);
    array_free(r->x);
    csr_free(&r->rows);
    fixture_free(&r->tube);
    return ok;
}

static void guess(rig *r) {
    for (int p = 0; p < r->rows.rows; p++)
        r->x[p] = r->rows.start[p + 1] > r->rows.start[p] ? first_guess : 0;
}

typedef struct {
    speed_row row;
    enum { COPY, UPDATE, DOT, STEP, PRODUCT } operation;
    linear_map *map;
} kernel_trial;

static double time_kernel(const gpu *g, const krylov *k, const kernel_trial *trial, int repeats) {
    vector d = work(k, 0), q = work(k, 1);
    double start = clock_seconds(), unused = 0;
    for (int n = 0; n < repeats; n++) {
        if (trial->operation == COPY)
            g->plugin->baseline->copy(k->be, d, q);
        else if (trial->operation == UPDATE)
            vec_add(k, d, k->r, constant(0.5), d);
        else if (trial->operation == DOT)
            vec_dot(k, d, q, RR);
        else if (trial->operation == STEP)
            take_step(k, constant(1e-3), d, q, no_dots());
        else
            map_apply(k, trial->map, d, q, dot_with(d, RR));
    }
    k->be->ops->read(k->be, RR, 1, &unused);
    return (clock_seconds() - start) / repeats;
}

static void time_kernels(const gpu *g, rig *r, const preconditioner m[2], speed_table *table) {
    backend *be = r->be;
    const double n = (double)be->length, sparse = 12.0 * r->rows.start[r->rows.rows] + 20 * n;
    double cycle = 24 * n;
    for (int l = 0; l < m[1].hierarchy->count; l++)
        cycle += 63 * (double)m[1].hierarchy->level[l].layout.dofs +
                 104 * (double)m[1].hierarchy->level[l].layout.coefficients;
    const kernel_trial trials[] = {
        {.row = {.name = "copy, by the driver", .bytes = 16 * n}, .operation = COPY},
        {.row = {.name = "vector update", .bytes = 24 * n}, .operation = UPDATE},
        {.row = {.name = "dot product", .bytes = 16 * n}, .operation = DOT},
        {.row = {.name = "fused step", .bytes = 48 * n}, .operation = STEP},
        {{.name = "stencil product",
          .bytes = 17 * n + 40 * (double)r->tube.domain.layout.coefficients},
         PRODUCT,
         be->ops->map_new(
             be, (map_source){.kind = MAP_STENCIL, .on_grid = r->tube.system.matrix.grid})},
        {{.name = "sparse product", .bytes = sparse},
         PRODUCT,
         be->ops->map_new(be, (map_source){.kind = MAP_CSR, .sparse = &r->rows})},
        {{.name = "sparse product, by cuSPARSE", .bytes = sparse},
         PRODUCT,
         g->plugin->baseline->sparse_map(be, &r->rows)},
        {{.name = "Jacobi", .bytes = 24 * n}, PRODUCT, be->ops->map_new(be, m[0].map)},
        {{.name = "multigrid cycle", .bytes = cycle}, PRODUCT, be->ops->map_new(be, m[1].map)},
    };
    krylov k = {.be = be};
    if (!krylov_allocate(&k, &method_cg, true, &method_cg))
        return;
    guess(r);
    be->ops->store(be, r->x, k.r);
    for (size_t t = 0; t < sizeof trials / sizeof *trials; t++) {
        table->row[table->count] = trials[t].row;
        (void)time_kernel(g, &k, &trials[t], 1);
        table->row[table->count++].seconds =
            time_kernel(g, &k, &trials[t], gpu_is_emulated(g) ? 1 : 50);
    }
    krylov_free(&k);
}

bool measure_kernels(const gpu *g, speed_table *table, fault *f) {
    rig r;
    preconditioner m[2] = {0};
    const precond_settings settings = {.threads = 1, .memory = INFINITY};
    table->count = 0;
    bool ok = rig_open(&r, g, beyond_caches, f) &&
              precond_jacobi.build(r.tube.system.matrix.a, &settings, &m[0], f) &&
              precond_multigrid.build(r.tube.system.matrix.a, &settings, &m[1], f);
    if (ok)
        time_kernels(g, &r, m, table);
    ok = rig_close(&r, ok, f);
    preconditioner_free(&m[0]);
    preconditioner_free(&m[1]);
    return ok;
}

/* With set-up, copies and the error estimate. */
static bool time_own_cg(rig *r, backend_source where, const precond_type *type, int cores,
                        speed_row *row, fault *f) {
    const solver_choice choice = {.options = {.method = &method_cg,
                                              .preconditioner = type,
                                              .max_iterations = 100000,
                                              .threads = cores,
                                              .tolerance = tolerance},
                                  .strong = &precond_multigrid};
    const goal aim = goal_of(&choice.options);
    linear_solver solver;
    guess(r);
    double start = clock_seconds();
    bool ok = linear_open(
                  &solver, r->be->length, r->tube.b, r->x,
                  (solve_settings){.choice = &choice, .memory = INFINITY, .backends = where}, f) &&
              operators_set(&solver.operators, r->tube.system.matrix, false, f);
    if (ok) {
        linear_store(&solver);
        krylov_begin(&solver.run);
    }
    ok = ok && linear_reach(&solver, aim, f) && linear_collect(&solver, aim, f);
    const stop_reason reason = solver.reason;
    row->seconds = clock_seconds() - start;
    row->iterations = solver.run.iterations;
    linear_close(&solver);
    return ok &&
           (reason == STOP_TOLERANCE || FAIL(f, FAULT_DEVICE, "%s did not converge.", row->name));
}

/* With its copies. */
static bool time_vendor_cg(const gpu *g, rig *r, speed_row *row, fault *f) {
    backend *be = r->be;
    guess(r);
    double start = clock_seconds();
    linear_map *a = g->plugin->baseline->sparse_map(be, &r->rows);
    vector all = be->ops->vectors_new(be, 5);
    if (all) {
        be->ops->store(be, r->tube.b, all);
        be->ops->store(be, r->x, vector_at(be, all, 1));
        row->iterations = g->plugin->baseline->cg(be, a, all, tolerance, 100000);
        be->ops->fetch(be, vector_at(be, all, 1), r->x);
    }
    row->seconds = clock_seconds() - start;
    return row->iterations >= 0 || backend_failed(be) ||
           FAIL(f, FAULT_DEVICE, "%s did not converge.", row->name);
}

bool measure_solves(const gpu *g, int cores, speed_table *table, fault *f) {
    *table = (speed_table){5,
                           {{.name = "CG, GPU"},
                            {.name = "CG, CPU"},
                            {.name = "CG, cuSPARSE and cuBLAS"},
                            {.name = "multigrid CG, GPU"},
                            {.name = "multigrid CG, CPU"}}};
    const backend_source card = gpu_backends(g), host = cpu_backends(cpu_tuned_kernels(0));
    speed_row *row = table->row;
    rig r;
    bool ok = rig_open(&r, g, case_4, f) &&
              time_own_cg(&r, card, &precond_none, cores, &row[0], f) &&
              time_own_cg(&r, host, &precond_none, cores, &row[1], f) &&
              time_vendor_cg(g, &r, &row[2], f) &&
              time_own_cg(&r, card, &precond_multigrid, cores, &row[3], f) &&
              time_own_cg(&r, host, &precond_multigrid, cores, &row[4], f);
    row[1].bytes = 90 * r.tube.domain.dofs * (double)row[1].iterations;
    return rig_close(&r, ok, f);
}

double measure_launch(const gpu *g) {
    enum { LAUNCHES = 1000 };
    backend *be = gpu_backends(g).open(g, 1, 1);
    if (!be)
        return NAN;
    double value = 0;
    const double start = clock_seconds();
    for (int k = 0; k < LAUNCHES; k++)
        be->ops->assign(be, PROBE, constant(k));
    be->ops->read(be, PROBE, 1, &value);
    const double seconds = backend_failed(be) ? NAN : (clock_seconds() - start) / LAUNCHES;
    be->ops->close(be);
    return seconds;
}
