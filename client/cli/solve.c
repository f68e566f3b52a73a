/* krytherm solve, validate and schema */
#include "client/cli/files.h"
#include "client/cli/follow.h"
#include "client/cli/interrupt.h"
#include "client/cli/outputs.h"
#include "client/cli/progress.h"
#include "client/cli/summary.h"
#include "host/models/model.h"
#include "host/output/to_json.h"
#include "host/problem/json_schema.h"
#include "host/solve/state.h"
#include "host/study/solution.h"
#include "host/study/study.h"
#include "machine/crowding.h"
#include "machine/dispatch.h"
#include "machine/resources.h"
#include "server/exports/export.h"
#include "server/support/problem_details.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    progress_line line;
    crowding crowd;
} terminal;

static int threads_allowed(void *context) {
    return was_interrupted() ? 0 : threads_in_crowd(&((terminal *)context)->crowd, MAX_THREADS);
}

static void on_event(void *context, const event *news) {
    if (news->kind == EVENT_RESIDUAL)
        progress_show(&((terminal *)context)->line, news);
}

/* The first Ctrl-C ends the solve with what it has; a second ends the program. */
static bool solve_here(const arguments *args, const byte_list *bundle, solution *out, fault *f) {
    catch_interrupt();
    terminal own = {.line = progress_start()};
    gpu card = {0};
    solve_context context = {.available = machine_resources(),
                             .solve = solve_problem,
                             .device = &card,
                             .watcher = {on_event, threads_allowed, &own},
                             .fault_to_json = fault_to_json};
    bool ok = solve_bundle(
        bundle, &context,
        (wants_field(args) ? WANTS_FIELD : 0) | (wants_system(args) ? WANTS_SYSTEM : 0), out, f);
    gpu_close(&card);
    progress_clear(&own.line);
    release_interrupt();
    return ok;
}

typedef struct {
    const byte_list *bundle;
    const solution *solved;
} local_job;

static bool read_local(void *context, const char *kind, size_t first, size_t length,
                       byte_list *into, fault *f) {
    const local_job *job = context;
    const byte_list text = {.item = job->solved->json, .count = strlen(job->solved->json)};
    const field_source part = field_in_memory(strcmp(kind, "bundle") == 0  ? job->bundle
                                              : strcmp(kind, "field") == 0 ? &job->solved->field
                                                                           : &text);
    return part.read(part.context, first, length, into, f);
}

static int write_export(void *job, const char *name, long frame, const char *units, FILE *out) {
    export_order wanted = {0};
    char number[24];
    fault f;
    text_format(wanted.name, sizeof wanted.name, "%s", name);
    text_format(number, sizeof number, "%ld", frame);
    (void)order_add_argument(&wanted, "frame", frame == LAST_FRAME ? "" : number);
    (void)order_add_argument(&wanted, "units", units);
    return export_named(name)->write(&wanted, &(job_source){read_local, job}, out, &f)
               ? EXIT_SUCCESS
               : report_fault(&f, false);
}

static int run_solve(const arguments *args) {
    bool as_json = flag_is_set(args, "json");
    byte_list bundle = {0};
    solution out = {0};
    fault f;
    if (!check_outputs(args, &f))
        return report_fault(&f, as_json);
    if (flag_text(args, "server", NULL))
        return solve_remotely(args);
    bool ok = read_bundle(args->operand, &bundle, &f) && solve_here(args, &bundle, &out, &f) &&
              ((as_json ? puts(out.json) >= 0 : print_summary(out.json, stdout)) ||
               FAIL(&f, FAULT_SYSTEM, "Cannot print the result: %m."));
    int code = !ok                           ? report_fault(&f, as_json)
               : flag_is_set(args, "strict") ? exit_code_of(out.json, true)
               : out.converged               ? EXIT_CONVERGED
                                             : EXIT_NOT_CONVERGED;
    const int written =
        ok && !out.cancelled
            ? write_outputs(args,
                            (output_source){write_export, &(local_job){&bundle, &out}, out.json})
            : EXIT_SUCCESS;
    solution_free(&out);
    free(bundle.item);
    return written == EXIT_SUCCESS ? code : written;
}

static int run_validate(const arguments *args) {
    bool as_json = flag_is_set(args, "json");
    byte_list bundle = {0};
    problem p = {0};
    plan planned = {0};
    fault f;
    bool ok = read_bundle(args->operand, &bundle, &f) &&
              problem_from_bundle(&bundle, model_schemas, &p, &f) &&
              plan_problem(&p, machine_resources(), &planned, &f) && rehearse(&planned, &f);
    if (ok)
        check_study_values(&p, &planned.warnings);
    ok = ok && (!as_json || print_json(plan_to_json(&planned)) || OUT_OF_MEMORY(&f));
    if (ok && !as_json)
        (void)printf("valid: %.0f nodes, %.0f elements, about %.0f MB\n", planned.domain.nodes,
                     planned.domain.elements, planned.demands.memory / 1e6);
    for (int k = 0; ok && !as_json && k < planned.warnings.count; k++)
        (void)printf("Warning: %s\n", planned.warnings.item[k].text);
    const bool is_doubtful = flag_is_set(args, "strict") && planned.warnings.count > 0;
    plan_free(&planned);
    problem_free(&p);
    free(bundle.item);
    return !ok ? report_fault(&f, as_json) : is_doubtful ? EXIT_NOT_CONVERGED : EXIT_SUCCESS;
}

static int run_schema(const arguments *args) {
    fault f;
    (void)args;
    return print_json(document_schema(model_schemas)) || OUT_OF_MEMORY(&f)
               ? EXIT_SUCCESS
               : report_fault(&f, false);
}

static const flag no_flags[] = {{0}};
const command schema_command = {"schema", NULL,
                                "Print the JSON Schema of a problem document, for editors.",
                                no_flags, run_schema};

static const flag solve_flags[] = {
    OUTPUT_FLAGS, {.name = "server", .value = "URL", .about = "solve on that daemon"},
    REMOTE_FLAGS, STRICT_FLAG,
    {0},
};

const command solve_command = {
    "solve", "FILE",
    "Solve a problem, here or on a daemon.\nFILE is a JSON document, or - for standard input.",
    solve_flags, run_solve};

static const flag validate_flags[] = {
    {.name = "json", .value = NULL, .about = "print the answer as JSON"}, STRICT_FLAG, {0}};

const command validate_command = {"validate", "FILE",
                                  "Check a problem and tell its size, without solving it.",
                                  validate_flags, run_validate};
