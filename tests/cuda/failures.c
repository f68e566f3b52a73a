/* Makes each CUDA call of a solve fail in turn, and looks at the safety nets.
 * KRYTHERM_CUDA_PLUGIN names the emulation. */
#include "host/support/text.h"
#include "machine/dispatch.h"
#include "tests/cuda/control.h"
#include "tests/unit/unit.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    shim_controls *shim;
    gpu proven;
} fixture;

typedef struct {
    bool solved, on_gpu;
    int warnings, restarts;
    long iterations;
    double hottest;
    fault f;
} outcome;

static void count_restarts(void *context, const event *news) {
    ((outcome *)context)->restarts += news->kind == EVENT_RESTART;
}

static const char tube[] =
    "{\"type\": \"finned_tube\", \"geometry\": {\"inner_radius\": 1, \"outer_radius\": 2, "
    "\"fin_radius\": 4, \"fin_thickness\": 1, \"fin_pitch\": 2}, \"materials\": {\"tube\": "
    "{\"conductivity\": 9}, \"fin\": {\"conductivity\": 5}}, \"inside\": {\"temperature\": 300}, "
    "\"outside\": {\"heat_flux\": 50}, \"mesh\": {\"nodes\": 80}}";

/* Second order makes it a list of cells, which the device assembles and coarsens. */
static const char cells[] =
    "{\"type\": \"blocks\", \"order\": 2, \"materials\": {\"a\": {\"conductivity\": 2, "
    "\"heat_source\": 90}}, \"blocks\": [{\"material\": \"a\", \"x\": [0, 1], \"y\": [0, 1]}], "
    "\"mesh\": {\"size\": 0.2}, \"boundaries\": [{\"name\": \"cold\", \"from\": [0, 0], "
    "\"to\": [0, 1], \"temperature\": 300}]}";

#define AMG "\"preconditioner\": \"amg\""

/* Algebraic multigrid solves the list of cells, and all else the tube. */
static outcome solve_on(gpu *card, const char *backend_name, const char *solver) {
    char text[1024];
    text_format(text, sizeof text, "{\"model\": %s, \"solver\": {\"backend\": \"%s\", %s}}",
                strstr(solver, AMG) ? cells : tube, backend_name, solver);
    outcome out = {0};
    problem p;
    plan planned;
    result r;
    solve_context context = {.available = {1, 1e9},
                             .solve = solve_problem,
                             .device = card,
                             .watcher = {count_restarts, NULL, &out}};
    assert_true(problem_parse(text, strlen(text), model_schemas, &p, &out.f) &&
                plan_problem(&p, context.available, &planned, &out.f));
    out.solved = solve_problem(&planned, &context, &r, &out.f) && result_converged(&r);
    out.on_gpu = *r.device;
    out.warnings = r.warnings.count;
    out.iterations = r.solver.iterations;
    out.hottest = r.range.max;
    result_free(&r);
    plan_free(&planned);
    problem_free(&p);
    return out;
}

static outcome solve(gpu card, const char *backend_name, const char *solver) {
    const outcome out = solve_on(&card, backend_name, solver);
    gpu_close(&card);
    return out;
}

static void fail_each_call(const fixture *with, gpu card, const char *solver, long stride) {
    const outcome truth = solve(card, "cpu", solver);
    *with->shim = (shim_controls){0};
    assert_true(solve(card, "cuda", solver).on_gpu);
    long calls = with->shim->calls, fallbacks = 0, errors = 0;
    for (long n = 1; n <= calls; n += stride) {
        bool insists = n % 3 == 0;
        *with->shim = (shim_controls){.fail_at = n, .sticky = n % 2 == 0};
        outcome out = solve(card, insists ? "cuda" : "auto", solver);
        assert_int_equal(with->shim->resources, 0);
        if (!out.solved) {
            assert_true(insists && strstr(out.f.detail, "GPU"));
            errors++;
            continue;
        }
        assert_near(out.hottest, truth.hottest, 1e-2);
        assert_true(out.on_gpu ? out.restarts == 0 : !insists && out.warnings == 1);
        fallbacks += !out.on_gpu;
    }
    assert_true(fallbacks > calls / stride / 4 && errors > calls / stride / 8);
}

static void any_call_of_a_solve_may_fail(void **state) {
    const fixture *with = *state;
    fail_each_call(with, with->proven, "\"tolerance\": 1e-7", 1);
    fail_each_call(with, with->proven, "\"tolerance\": 1e-7, \"method\": \"bicgstabl\"", 1);
}

static void any_call_on_a_mesh_may_fail(void **state) {
    const fixture *with = *state;
    fail_each_call(with, with->proven, AMG, 1);
}

/* Only a solve that insists takes triangular factors to the GPU. */
static void any_call_of_cusparse_may_fail(void **state) {
    const fixture *with = *state;
    const char *solver = "\"tolerance\": 1e-7, \"preconditioner\": \"ilu0\"";
    const outcome truth = solve(with->proven, "cpu", solver);
    *with->shim = (shim_controls){0};
    assert_true(solve(with->proven, "cuda", solver).on_gpu);
    for (long n = with->shim->calls; n > 0; n--) {
        *with->shim = (shim_controls){.fail_at = n, .sticky = n % 2 == 0};
        const outcome out = solve(with->proven, "cuda", solver);
        assert_int_equal(with->shim->resources, 0);
        assert_true(out.solved ? fabs(out.hottest - truth.hottest) < 1e-2
                               : out.f.kind == FAULT_DEVICE);
    }
}

static void a_lack_of_memory_passes(void **state) {
    const fixture *with = *state;
    gpu card = with->proven;
    card.proven = 0;
    *with->shim = (shim_controls){.fail_at = 20};
    assert_int_equal(solve_on(&card, "cuda", "\"threads\": 1").f.kind, FAULT_DEVICE);
    assert_false(card.has_failed);
    assert_true(solve_on(&card, "cuda", "\"threads\": 1").on_gpu);
    gpu_close(&card);
}

static void multigrid_needs_neither_library(void **state) {
    const fixture *with = *state;
    gpu card = with->proven;
    card.proven = 0;
    *with->shim = (shim_controls){.libraries_fail = true};
    assert_false(solve_on(&card, "cuda", "\"preconditioner\": \"ilu0\"").solved);
    assert_false(solve_on(&card, "cuda", "\"method\": \"gmres\"").solved);
    assert_true(solve_on(&card, "cuda", AMG).on_gpu);
    assert_true(solve_on(&card, "cuda", "\"threads\": 1").on_gpu);
    gpu_close(&card);
}

static void a_second_job_makes_nothing_anew(void **state) {
    const fixture *with = *state;
    const char *solver = "\"preconditioner\": \"jacobi\", \"method\": \"bicgstabl\"";
    gpu card = with->proven;
    *with->shim = (shim_controls){0};
    const outcome first = solve_on(&card, "cuda", solver);
    const shim_controls before = *with->shim;
    const outcome second = solve_on(&card, "cuda", solver);
    assert_true(first.solved && second.hottest == first.hottest);
    assert_int_equal(with->shim->allocations, before.allocations);
    assert_int_equal(with->shim->resources, before.resources);
    (void)solve_on(&card, "cuda", "\"preconditioner\": \"none\", \"tolerance\": 1e-9");
    const long graphs = with->shim->graphs, replays = with->shim->replays;
    (void)solve_on(&card, "cuda", "\"preconditioner\": \"none\", \"tolerance\": 1e-9");
    assert_true(with->shim->graphs == graphs && with->shim->replays > replays);
    gpu_close(&card);
}

/* The self-check makes the same calls many times over, so a sample of them will do. */
static void the_self_check_may_fail(void **state) {
    const fixture *with = *state;
    gpu unproven = with->proven;
    unproven.proven = 0;
    fail_each_call(with, unproven, "\"tolerance\": 1e-7", 7);
}

static void a_wrong_answer_is_caught_by_the_host(void **state) {
    const fixture *with = *state;
    *with->shim = (shim_controls){.corrupt = true};
    outcome out = solve(with->proven, "auto", "\"threads\": 1");
    assert_true(out.solved && !out.on_gpu && out.restarts == 1 && out.warnings == 1);
    out = solve(with->proven, "cuda", "\"threads\": 1");
    assert_true(!out.solved && strstr(out.f.detail, "host's check"));
    *with->shim = (shim_controls){.corrupt_size = 121 * sizeof(double)};
    out = solve(with->proven, "cuda", AMG);
    assert_true(!out.solved && strstr(out.f.detail, "host's check"));
    *with->shim = (shim_controls){.corrupt = true};
    gpu unproven = with->proven;
    unproven.proven = 0;
    out = solve(unproven, "cuda", "\"threads\": 1");
    assert_true(!out.solved && strstr(out.f.detail, "self-check"));
}

static void iterations_are_replayed_as_a_graph(void **state) {
    const fixture *with = *state;
    const char *solver = "\"preconditioner\": \"none\", \"tolerance\": 1e-9";
    *with->shim = (shim_controls){0};
    outcome out = solve(with->proven, "cuda", solver);
    assert_true(out.solved && out.iterations > 30);
    assert_true(with->shim->replays >= out.iterations - 16);
    *with->shim = (shim_controls){0};
    assert_true(solve(with->proven, "cuda", "\"threads\": 1").solved);
    assert_int_equal(with->shim->graphs, 0); /* multigrid is done too soon */
}

static int open_emulation(void **state) {
    static fixture with;
    void *library = dlopen(getenv("KRYTHERM_CUDA_PLUGIN"), RTLD_NOW);
    with.shim = library ? dlsym(library, "shim_control") : NULL;
    *state = &with;
    const bool ok = with.shim && setenv("KRYTHERM_GPU_MIN_NODES", "0", 1) == 0 &&
                    gpu_prove(&with.proven, CONFORMANCE_QUICK);
    gpu_close(&with.proven);
    return !ok;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_call_of_a_solve_may_fail),
        cmocka_unit_test(any_call_on_a_mesh_may_fail),
        cmocka_unit_test(any_call_of_cusparse_may_fail),
        cmocka_unit_test(a_lack_of_memory_passes),
        cmocka_unit_test(multigrid_needs_neither_library),
        cmocka_unit_test(a_second_job_makes_nothing_anew),
        cmocka_unit_test(the_self_check_may_fail),
        cmocka_unit_test(a_wrong_answer_is_caught_by_the_host),
        cmocka_unit_test(iterations_are_replayed_as_a_graph),
    };
    return cmocka_run_group_tests(tests, open_emulation, NULL);
}
