#include "server/http/intake.h"

#include "host/output/to_json.h"
#include "host/solve/state.h"
#include "host/study/study.h"
#include "host/support/text.h"
#include "server/http/multipart.h"
#include "server/support/log.h"

#include <stdlib.h>

bool bundle_body(request *r, fault *f) {
    const char *type = request_header(r, "Content-Type"), *data = r->body.item ? r->body.item : "";
    byte_list bundle = {0};
    bool ok =
        is_multipart(type)
            ? multipart_to_bundle(type, data, r->body.count, &bundle, f)
            : bundle_add(&bundle, (bundle_part){"", "", data, r->body.count}) || OUT_OF_MEMORY(f);
    free(r->body.item);
    r->body = bundle;
    return ok;
}

bool take_in(request *r, bool runs_here, char *(*describe)(const plan *), intake *in, fault *f) {
    problem p = {0};
    plan planned = {0};
    resources available = pool_resources(r->service->jobs->pool);
    if (!runs_here)
        available.memory = INFINITY;
    bool ok = bundle_body(r, f) && problem_from_bundle(&r->body, model_schemas, &p, f) &&
              plan_problem(&p, available, &planned, f) &&
              (describe != plan_to_json || rehearse(&planned, f));
    if (ok && describe == plan_to_json)
        check_study_values(&p, &planned.warnings);
    in->planned = planned.demands;
    in->description = ok && describe ? describe(&planned) : NULL;
    text_format(in->name, sizeof in->name, "%s", ok && p.name ? p.name : "");
    in->model = ok ? p.schema->name : NULL;
    plan_free(&planned);
    problem_free(&p);
    return ok;
}

static handled refuse(request *r, admission verdict) {
    if (verdict == KEY_REUSED)
        return reply_error(r, MHD_HTTP_UNPROCESSABLE_CONTENT,
                           "This Idempotency-Key was used for job %s, whose body is different.",
                           r->job.id.text);
    return reply_queue_full(r);
}

bool enqueue(request *r, const intake *in, long priority, const char *idempotency_key,
             handled *answered) {
    const station *jobs = r->service->jobs;
    const submission wanted = {r->owner,
                               idempotency_key,
                               *in->name ? in->name : NULL,
                               in->model,
                               &r->body,
                               priority,
                               r->service->options.most_queued,
                               in->planned.memory,
                               in->planned.time_limit,
                               in->planned.needs_gpu};
    admission verdict = QUEUE_FULL;
    fault f;
    /* On one machine, no other worker will ever come for it. */
    bool hopeless = wanted.needs_gpu && jobs->gpu.count == 0 && jobs->options.workers > 0 &&
                    !store_is_shared(jobs->store);
    if (hopeless)
        (void)REFUSE(&f, "/solver/backend", "solver.backend is cuda, but %s. Use auto or cpu.",
                     jobs->gpu.cause);
    if (hopeless ||
        (!jobs->draining && !store_submit(jobs->store, &wanted, &verdict, &r->job, &f))) {
        *answered = reply_fault(r, &f);
        return false;
    }
    if (verdict == SUBMITTED)
        log_line("job %s was queued by %s", r->job.id.text, r->owner);
    if (verdict == SUBMITTED || verdict == SUBMITTED_BEFORE)
        return true;
    *answered = refuse(r, verdict);
    return false;
}

bool shared_gpu_is_at_hand(const request *r, const intake *in) {
    const job wanted = {.needs_gpu = true, .memory = (int64_t)in->planned.memory};
    bool found = false;
    fault f;
    return store_has_worker_for(r->service->jobs->store, &wanted, &found, &f) && found;
}
