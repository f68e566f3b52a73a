#include "host/study/study.h"

#include "host/accuracy/estimate.h"
#include "host/coil/coil.h"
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

/* The default goes by the geometry, which a study may vary. */
static void note_correlation(inquiry *q) {
    const char *name = cJSON_GetStringValue(json_at(q->row, "films.outside.correlation"));
    if (!name || json_at(q->base->problem.document, "model.outside.flow.correlation") ||
        (q->base->problem.study.pointer && strstr(q->base->problem.study.pointer, "/correlation")))
        return;
    if (!*q->correlation.text)
        q->correlation = excerpt_of(name);
    if (strcmp(name, q->correlation.text) != 0)
        warn(&q->warnings, "correlation_changed", "/model/outside/flow",
             "Some runs take the correlation %s and others %s, so their results jump between them. "
             "Name one as `correlation`.",
             q->correlation.text, name);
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
    /* Programs tell a run that failed by its `error`, so others have one only on request. */
    if (!why && (q->base->problem.wants_error || q->base->problem.accuracy > 0))
        add_error(row, &t->result);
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
    note_correlation(q);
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

/* A refine study halves the mesh that it has, and states the error in its own way. */
static bool plan_variant(const inquiry *q, const cJSON *value, int refinement, trial *t,
                         fault *why) {
    const problem *base = &q->base->problem;
    problem *p = &t->problem;
    if (!problem_variant(base, value, p, why))
        return false;
    p->refinement = refinement;
    p->wants_system |= base->wants_system;
    if (base->study.type == STUDY_REFINE) {
        p->accuracy = NAN;
        p->has_no_mesh = p->wants_error = false;
    }
    /* Explicit steps are stable only if they shrink with the square of the cells. */
    const bool is_explicit = p->analysis.theta < 0.5 && p->analysis.scheme != SCHEME_EXPONENTIAL;
    return (halve_steps(&p->analysis, is_explicit ? 2 * refinement : refinement) ||
            REFUSE(why, "/analysis/steps",
                   "Halved with the cells, the steps would pass the limit of %d.", MAX_STEPS)) &&
           plan_with_flows(p, q->context, &t->plan, why);
}

/* Runs that vary the mesh or the accuracy itself each find their own. */
static bool shares_resolution(const study *s) {
    return (strcmp(s->pointer, "/accuracy") != 0 && strncmp(s->pointer, "/model/mesh", 11) != 0 &&
            strcmp(s->pointer, "/model/order") != 0 && strcmp(s->pointer, "/model") != 0);
}

bool run_variant(inquiry *q, const cJSON *value, int refinement, fault *f) {
    const problem *base = &q->base->problem;
    solve_context context = context_for_run(q);
    trial *t = calloc(1, sizeof *t);
    if (!t)
        return OUT_OF_MEMORY(f);
    fault why;
    bool ran = plan_variant(q, value, refinement, t, &why);
    context.start.guess = ran ? guess_from_last(q, &t->plan.domain) : NULL;
    ran = ran && solve_trial(&t, &context, q->shared.is_frozen ? &q->shared : NULL, &why);
    const bool ok = record(q, t, value, &base->solver, ran ? NULL : &why);
    consider(q, t, ran, true);
    return ok || OUT_OF_MEMORY(f);
}

/* One mesh for all the runs, which is fine enough for the first, the middle and the last. Otherwise
 * their differences would hold the noise of a mesh that changes. */
static bool freeze_resolution(inquiry *q, fault *f) {
    const study *s = &q->base->problem.study;
    const cJSON *const *values = s->type == STUDY_FIT ? s->range : s->values.item;
    const size_t count = s->type == STUDY_FIT ? 2 : s->values.count,
                 chosen[] = {0, count - 1, count / 2};
    solve_context context = *q->context;
    context.watcher.tell = NULL;
    for (size_t k = 0; k < 3 && k < count; k++) {
        trial *t = calloc(1, sizeof *t);
        fault ignored; /* its run will meet it too */
        if (!t)
            return OUT_OF_MEMORY(f);
        if (plan_variant(q, values[chosen[k]], 0, t, &ignored) && seeks_accuracy(&t->problem))
            (void)solve_trial(&t, &context, &q->shared, &ignored);
        trial_free(t);
    }
    q->shared.is_frozen = q->shared.is_found;
    return true;
}

/* What a racer leaves out of the general settings, it takes from the document's solver. */
static solver_options with_defaults(solver_options own, const solver_options *shared) {
    own.criterion = own.criterion ? own.criterion : shared->criterion;
    own.backend = own.backend ? own.backend : shared->backend;
    own.assembly = own.assembly ? own.assembly : shared->assembly;
    own.max_iterations = own.max_iterations >= 0 ? own.max_iterations : shared->max_iterations;
    own.threads = own.threads >= 0 ? own.threads : shared->threads;
    own.tolerance = !isnan(own.tolerance) ? own.tolerance : shared->tolerance;
    own.initial_guess = !isnan(own.initial_guess) ? own.initial_guess : shared->initial_guess;
    own.time_limit = !isnan(own.time_limit) ? own.time_limit : shared->time_limit;
    return own;
}

/* The usual solver finds the mesh, where that is ours to choose, and its error. */
static bool find_race_mesh(const inquiry *q, trial **mesh, fault *f) {
    solve_context context = *q->context;
    context.watcher.tell = NULL;
    if (!seeks_accuracy(&q->base->problem) && !q->base->problem.wants_error)
        return true;
    if (!(*mesh = calloc(1, sizeof **mesh)))
        return OUT_OF_MEMORY(f);
    if (plan_variant(q, NULL, 0, *mesh, f) && solve_trial(mesh, &context, NULL, f)) {
        (*mesh)->plan.seconds = 0;
        return true;
    }
    trial_free(*mesh);
    return false;
}

/* The answer that is shown is the one with the least error. */
static bool compare(inquiry *q, fault *f) {
    const problem *p = &q->base->problem;
    heat_system shared = {0};
    trial *mesh = NULL;
    if (!find_race_mesh(q, &mesh, f))
        return false;
    plan *course = &(mesh ? mesh : q->base)->plan;
    bool ok = true;
    for (size_t k = 0; ok && k < p->study.solvers.count && !q->cancelled; k++) {
        const solver_options asked = with_defaults(p->study.solvers.item[k], &p->solver);
        solve_context context = context_for_run(q);
        context.start.shared = &shared;
        trial *t = calloc(1, sizeof *t);
        fault why;
        const bool ran = t && plan_solver(course, &asked, &why) &&
                         context.solve(course, &context, &t->result, &why);
        if (ran && mesh)
            warn_of_all(&t->result.warnings, &mesh->result.warnings);
        ok = t && (!ran || !mesh || inherit_error(&mesh->result, &t->result)) &&
             record(q, t, NULL, &asked, ran ? NULL : &why);
        consider(q, t, ran,
                 ran && q->shown &&
                     t->result.solver.error_estimate < q->shown->result.solver.error_estimate);
        course->seconds = 0;
    }
    system_close(&shared);
    if (q->shown)
        q->shown->original = mesh;
    else
        trial_free(mesh);
    return ok || OUT_OF_MEMORY(f);
}

static bool run_all(inquiry *q, json root, bool *succeeded, fault *f) {
    const study *s = &q->base->problem.study;
    bool ok = true;
    if (s->type == STUDY_COMPARE)
        ok = compare(q, f);
    else
        plan_free(&q->base->plan);
    if (s->pointer && seeks_accuracy(&q->base->problem) && shares_resolution(s))
        ok = freeze_resolution(q, f);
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
    add_error(root, r);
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
    mesh_changes_free(&q->shared.changes);
    return ok && (out->json || OUT_OF_MEMORY(f));
}
