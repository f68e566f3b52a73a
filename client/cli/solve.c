/* krytherm solve and krytherm validate */
#include "host/analysis/solve.h"
#include "client/cli/files.h"
#include "client/cli/follow.h"
#include "client/cli/interrupt.h"
#include "client/cli/progress.h"
#include "client/cli/summary.h"
#include "host/result/to_json.h"

#include <stdlib.h>

static int threads_allowed(void *context) {
    (void)context;
    return was_interrupted() ? 0 : MAX_THREADS;
}

static void on_event(void *context, const event *news) {
    if (news->kind == EVENT_RESIDUAL)
        progress_show(context, news->iteration, news->residual);
}

static bool load(const char *path, resources available, problem *p, plan *planned, fault *f) {
    byte_list bytes = {0};
    bool ok = read_bundle(path, &bytes, f) && problem_from_bundle(&bytes, p, f) &&
              plan_problem(p, available, planned, f);
    free(bytes.item);
    return ok;
}

/* The first Ctrl-C ends the solve with what it has; a second ends the program. */
static bool solve_here(const problem *p, const plan *planned, resources available, result *r,
                       fault *f) {
    catch_interrupt();
    progress_line line = progress_start();
    solve_context context = {available, &(gpu){0}, {on_event, threads_allowed, &line}};
    bool ok = solve_problem(p, planned, &context, r, f);
    progress_clear(&line);
    release_interrupt();
    return ok;
}

static bool write_outputs(const arguments *args, const result *r, fault *f) {
    if (!flag_repeat(args, "output", 0) || r->solver.reason == STOP_CANCELLED)
        return true;
    field_mesh mesh;
    bool ok = field_from_result(r, &mesh) || OUT_OF_MEMORY(f);
    for (int k = 0; ok && flag_repeat(args, "output", k); k++)
        ok = write_field(flag_repeat(args, "output", k), &mesh, f);
    field_free(&mesh);
    return ok;
}

static bool print_result(const result *r, bool as_json) {
    char *text = result_to_json(r);
    if (as_json)
        return print_json(text);
    bool ok = text && print_summary(text, stdout);
    free(text);
    return ok;
}

static int run_solve(const arguments *args) {
    bool as_json = flag_is_set(args, "json");
    resources available = machine_resources();
    problem p = {0};
    plan planned;
    result r = {0};
    fault f;
    if (!check_outputs(args, &f))
        return report_fault(&f, as_json);
    if (flag_text(args, "server", NULL))
        return solve_remotely(args);
    bool ok = load(args->operand, available, &p, &planned, &f) &&
              solve_here(&p, &planned, available, &r, &f) &&
              (print_result(&r, as_json) || OUT_OF_MEMORY(&f));
    int code = !ok                    ? report_fault(&f, as_json)
               : result_converged(&r) ? EXIT_CONVERGED
                                      : EXIT_NOT_CONVERGED;
    /* The result is out already, so a file that cannot be written loses only itself. */
    if (ok && !write_outputs(args, &r, &f))
        code = report_fault(&f, false);
    result_free(&r);
    problem_free(&p);
    return code;
}

static int run_validate(const arguments *args) {
    bool as_json = flag_is_set(args, "json");
    problem p = {0};
    plan planned;
    fault f;
    bool ok = load(args->operand, machine_resources(), &p, &planned, &f) &&
              (!as_json || print_json(plan_to_json(&planned)) || OUT_OF_MEMORY(&f));
    problem_free(&p);
    if (!ok)
        return report_fault(&f, as_json);
    if (!as_json)
        (void)printf("valid: %.0f nodes, %.0f elements, about %.0f MB\n", planned.size.nodes,
                     planned.size.elements, planned.memory / 1e6);
    for (int k = 0; !as_json && k < planned.warnings.count; k++)
        (void)printf("Warning: %s\n", planned.warnings.text[k]);
    return EXIT_SUCCESS;
}

static const flag solve_flags[] = {
    OUTPUT_FLAG,
    {"server", "URL", "solve on that daemon"},
    REMOTE_FLAGS,
    {0},
};

const command solve_command = {
    "solve", "FILE",
    "Solve a problem, here or on a daemon.\nFILE is a JSON document, or - for standard input.",
    solve_flags, run_solve};

static const flag validate_flags[] = {{"json", NULL, "print the answer as JSON"}, {0}};

const command validate_command = {"validate", "FILE",
                                  "Check a problem and tell its size, without solving it.",
                                  validate_flags, run_validate};
