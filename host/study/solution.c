#include "host/study/solution.h"

#include "host/output/field.h"
#include "host/output/to_json.h"
#include "host/study/study.h"

#include <stdlib.h>

bool solve_bundle(const byte_list *bundle, const solve_context *context, unsigned wants,
                  solution *out, fault *f) {
    *out = (solution){0};
    trial *base = calloc(1, sizeof *base);
    if (!base)
        return OUT_OF_MEMORY(f);
    inquiry q = {.base = base, .context = context};
    bool ok = problem_from_bundle(bundle, model_schemas, &base->problem, f);
    base->problem.wants_system |= (wants & WANTS_SYSTEM) != 0;
    ok = ok && plan_problem(&base->problem, context->available, &base->plan, f);
    if (ok && base->problem.study.present) {
        ok = run_study(&q, out, f);
    } else if (ok) {
        ok = context->solve(&base->plan, context, &base->result, f);
        out->converged = result_converged(&base->result);
        out->cancelled = base->result.solver.reason == STOP_CANCELLED;
        ok = ok && ((out->json = result_to_json(&base->result)) || OUT_OF_MEMORY(f));
    }
    ok = ok && (!(wants & WANTS_FIELD) ||
                field_pack(&(q.shown ? q.shown : base)->result, &out->field) || OUT_OF_MEMORY(f));
    trial_free(q.shown);
    trial_free(base);
    return ok;
}

void solution_free(solution *out) {
    free(out->json);
    free(out->field.item);
    *out = (solution){0};
}
