#include "host/study/solution.h"

#include "host/coil/coil.h"
#include "host/output/field.h"
#include "host/output/to_json.h"
#include "host/radiation/view_factors.h"
#include "host/study/study.h"
#include "host/support/json.h"

#include <stdlib.h>
#include <string.h>

/* A setting that was left out was our own choice, so its fault lies with the problem as a whole. */
static void blame_what_was_written(const problem *p, fault *f) {
    static const char *const defaults[] = {"/solver", "/model/mesh", "/study/levels"};
    for (size_t k = 0; k < sizeof defaults / sizeof *defaults; k++) {
        if (strncmp(f->pointer, defaults[k], strlen(defaults[k])) != 0 ||
            json_at(p->document, path_of(f->pointer).text))
            continue;
        const fault first = *f;
        fault_set(f, f->kind, k == 2 ? "/study" : "/model", "With the default for %s: %s",
                  path_of(first.pointer).text, first.detail);
    }
}

bool solve_bundle(const byte_list *bundle, const solve_context *context, unsigned wants,
                  solution *out, fault *f) {
    *out = (solution){0};
    trial *base = calloc(1, sizeof *base);
    if (!base)
        return OUT_OF_MEMORY(f);
    inquiry q = {.base = base, .context = context};
    bool ok = problem_from_bundle(bundle, model_schemas, &base->problem, f);
    const bool was_read = ok;
    view_cache views = {0};
    base->problem.views.cache = &views;
    base->problem.wants_system |= (wants & WANTS_SYSTEM) != 0;
    ok = ok && plan_with_flows(&base->problem, context, &base->plan, f);
    if (ok && base->problem.study.present) {
        ok = run_study(&q, out, f);
    } else if (ok) {
        ok = solve_trial(&base, context, NULL, f);
        out->converged = result_converged(&base->result);
        out->cancelled = base->result.solver.reason == STOP_CANCELLED;
        ok = ok && ((out->json = result_to_json(&base->result)) || OUT_OF_MEMORY(f));
    }
    ok = ok && (!(wants & WANTS_FIELD) ||
                field_pack(&(q.shown ? q.shown : base)->result, &out->field) || OUT_OF_MEMORY(f));
    if (was_read && !ok)
        blame_what_was_written(&base->problem, f);
    trial_free(q.shown);
    trial_free(base);
    view_cache_free(&views);
    return ok;
}

void solution_free(solution *out) {
    free(out->json);
    free(out->field.item);
    *out = (solution){0};
}
