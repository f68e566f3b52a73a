#include "host/study/study.h"

#include "host/output/to_json.h"
#include "host/support/text.h"

#include <stdlib.h>
#include <string.h>

static void add_value(json row, const trial *t, const cJSON *value) {
    if (t->problem.document && !isnan(t->problem.varied_value)) {
        json_number(row, "value", t->problem.varied_value);
        return;
    }
    char *text = cJSON_PrintUnformatted(value);
    json_raw(row, "value", text ? text : "null");
    cJSON_free(text);
}

static void add_failure(const inquiry *q, json row, const solver_options *asked, const fault *why) {
    char *error = q->context->fault_to_json(why);
    json_text(row, "status", "failed");
    json solver = json_object(row, "solver");
    json_text(solver, "method", asked->method ? asked->method->name : "auto");
    json_text(solver, "preconditioner",
              asked->preconditioner ? asked->preconditioner->name : "auto");
    json_raw(row, "error", error ? error : "null");
    free(error);
}

/* Keeps a run's JSON, and tells it without the arrays that were streamed. `why` is NULL if it ran.
 */
static bool record(inquiry *q, const trial *t, const cJSON *value, const solver_options *asked,
                   const fault *why) {
    bool failed = false;
    json row = json_start(&failed);
    if (value)
        add_value(row, t, value);
    if (why)
        add_failure(q, row, asked, why);
    else
        add_result(row, &t->result, result_converged(&t->result));
    if (why && !*q->first_fault.detail)
        q->first_fault = *why;
    q->converged_runs += !why && result_converged(&t->result);
    q->cancelled |= !why && t->result.solver.reason == STOP_CANCELLED;
    char *text = json_finish(row);
    if (!text || !LIST_PUSH(&q->runs, text)) {
        free(text);
        return false;
    }
    cJSON_Delete(q->row);
    q->row = cJSON_Parse(text);
    cJSON_DeleteItemFromObjectCaseSensitive(q->row, "residuals");
    cJSON_DeleteItemFromObjectCaseSensitive(q->row, "history");
    char *brief = cJSON_PrintUnformatted(q->row);
    if (brief)
        monitor_tell(&q->context->watcher,
                     (event){.kind = EVENT_RUN, .run = (long)q->runs.count, .text = brief});
    cJSON_free(brief);
    return brief != NULL;
}

/* Keeps the run as the one to show, or frees it. One that converged is not given up for one that
 * did not. */
static void consider(inquiry *q, trial *t, bool ran, bool is_better) {
    const bool converged = ran && result_converged(&t->result),
               had_converged = q->shown && result_converged(&q->shown->result);
    if (!ran || (q->shown && (converged == had_converged ? !is_better : had_converged))) {
        trial_free(t);
        return;
    }
    trial_free(q->shown);
    q->shown = t;
    q->shown_run = (long)q->runs.count;
}

static solve_context context_for_run(const inquiry *q) {
    solve_context context = *q->context;
    context.run = (long)q->runs.count + 1;
    return context;
}

/* The last answer is a good start where the nodes are the same ones. */
static const double *guess_from_last(const inquiry *q, const domain *d) {
    const domain *last = q->shown ? q->shown->result.domain : NULL;
    const bool same_nodes = last && last->shape == d->shape && last->nodes == d->nodes &&
                            last->dofs == d->dofs && last->elements == d->elements;
    const bool varies_solver = q->base->problem.study.pointer &&
                               strncmp(q->base->problem.study.pointer, "/solver", 7) == 0;
    return same_nodes && !varies_solver && result_converged(&q->shown->result)
               ? q->shown->result.temperature
               : NULL;
}

bool run_variant(inquiry *q, const cJSON *value, int refinement, fault *f) {
    const problem *base = &q->base->problem;
    solve_context context = context_for_run(q);
    trial *t = calloc(1, sizeof *t);
    if (!t)
        return OUT_OF_MEMORY(f);
    fault why;
    bool ran = problem_variant(base, value, &t->problem, &why);
    t->problem.refinement = refinement;
    t->problem.wants_system |= base->wants_system;
    ran = ran && plan_problem(&t->problem, context.available, &t->plan, &why);
    context.start.guess = ran ? guess_from_last(q, &t->plan.domain) : NULL;
    ran = ran && context.solve(&t->plan, &context, &t->result, &why);
    const bool ok = record(q, t, value, &base->solver, ran ? NULL : &why);
    consider(q, t, ran, true);
    return ok || OUT_OF_MEMORY(f);
}

/* What a racer leaves out of the general settings, it takes from the document's solver. */
static solver_options with_defaults(solver_options own, const solver_options *shared) {
    own.criterion = own.criterion ? own.criterion : shared->criterion;
    own.backend = own.backend ? own.backend : shared->backend;
    own.max_iterations = own.max_iterations >= 0 ? own.max_iterations : shared->max_iterations;
    own.threads = own.threads >= 0 ? own.threads : shared->threads;
    own.tolerance = !isnan(own.tolerance) ? own.tolerance : shared->tolerance;
    own.initial_guess = !isnan(own.initial_guess) ? own.initial_guess : shared->initial_guess;
    own.time_limit = !isnan(own.time_limit) ? own.time_limit : shared->time_limit;
    return own;
}

/* The answer that is shown is the one with the least error. */
static bool compare(inquiry *q, fault *f) {
    const problem *p = &q->base->problem;
    heat_system shared = {0};
    bool ok = true;
    for (size_t k = 0; ok && k < p->study.solvers.count && !q->cancelled; k++) {
        const solver_options asked = with_defaults(p->study.solvers.item[k], &p->solver);
        solve_context context = context_for_run(q);
        context.start.shared = &shared;
        trial *t = calloc(1, sizeof *t);
        fault why;
        const bool ran = t && plan_solver(&q->base->plan, &asked, &why) &&
                         context.solve(&q->base->plan, &context, &t->result, &why);
        ok = t && record(q, t, NULL, &asked, ran ? NULL : &why);
        consider(q, t, ran,
                 ran && q->shown &&
                     t->result.solver.error_estimate < q->shown->result.solver.error_estimate);
        q->base->plan.seconds = 0;
    }
    system_close(&shared);
    return ok || OUT_OF_MEMORY(f);
}

static bool run_all(inquiry *q, json root, bool *succeeded, fault *f) {
    const study *s = &q->base->problem.study;
    bool ok = true;
    if (s->type == STUDY_COMPARE)
        ok = compare(q, f);
    else
        plan_free(&q->base->plan);
    for (size_t k = 0; ok && k < s->values.count && !q->cancelled; k++)
        ok = run_variant(q, s->values.item[k], 0, f);
    *succeeded = s->type == STUDY_COMPARE ? q->converged_runs > 0
                                          : (size_t)q->converged_runs == s->values.count;
    return ok && (s->type != STUDY_REFINE || study_refine(q, root, succeeded, f)) &&
           (s->type != STUDY_FIT || study_fit(q, root, succeeded, f));
}

static void add_runs(const inquiry *q, json root, bool succeeded) {
    result *r = &q->shown->result;
    const long unconverged = (long)q->runs.count - q->converged_runs;
    warn_of_all(&r->warnings, &q->warnings);
    if (unconverged > 0)
        warn(&r->warnings, "runs_failed", "/study",
             "%ld of the %zu runs failed or did not converge; each has its reason in `runs`.",
             unconverged, q->runs.count);
    add_result(root, r, succeeded);
    json_number(root, "run", (double)q->shown_run);
    json runs = json_array(root, "runs");
    for (size_t k = 0; k < q->runs.count; k++)
        json_raw(runs, NULL, q->runs.item[k]);
}

bool run_study(inquiry *q, solution *out, fault *f) {
    bool failed = false;
    json root = json_start(&failed);
    bool ok = run_all(q, root, &out->converged, f);
    out->converged &= !(out->cancelled = q->cancelled);
    if (ok && !q->shown)
        *f = q->first_fault;
    ok = ok && q->shown;
    if (ok)
        add_runs(q, root, out->converged);
    out->json = json_finish(root);
    for (size_t k = 0; k < q->runs.count; k++)
        free(q->runs.item[k]);
    free(q->runs.item);
    cJSON_Delete(q->row);
    return ok && (out->json || OUT_OF_MEMORY(f));
}
