#include "host/support/json.h"
#include "host/version.h"
#include "kernels/cpu/cpu.h"
#include "server/http/routes.h"

handled handle_health(request *r) {
    station *jobs = r->service->jobs;
    if (jobs->draining)
        return reply_error(r, MHD_HTTP_SERVICE_UNAVAILABLE, "The daemon is stopping.");
    pool_load load = pool_load_now(jobs->pool);
    const card_report cards = pool_cards(jobs->pool);
    const bool store_works = jobs->store_works;
    bool failed = false;
    json root = json_start(&failed);
    json_text(root, "status", store_works && cards.failing == 0 ? "ok" : "degraded");
    json_text(root, "version", KRYTHERM_VERSION);
    json_flag(root, "needs_key", needs_key(r->service));
    json cpu = json_object(root, "cpu");
    json_number(cpu, "cores", pool_resources(jobs->pool).cores);
    json_text(cpu, "instruction_set", cpu_kernels_name(cpu_tuned_kernels(0)));
    json cuda = json_object(root, "cuda");
    json_number(cuda, "devices", jobs->gpu.count);
    if (jobs->gpu.count == 0)
        json_text(cuda, "reason", jobs->gpu.cause);
    json_number(cuda, "failing", cards.failing);
    if (cards.failures > 0)
        json_text(cuda, "last_failure", cards.last_failure);
    json_number(root, "workers", load.workers);
    json_number(root, "running", load.running);
    json_number(root, "waiting", load.waiting);
    json kept = json_object(root, "store");
    json_text(kept, "kind", store_kind(jobs->store));
    json_flag(kept, "works", store_works);
    if (!store_works)
        json_text(kept, "reason", station_store_trouble(jobs).detail);
    json_number(kept, "queued", (double)jobs->queued);
    json_number(kept, "running", (double)jobs->running);
    return reply_json(r, MHD_HTTP_OK, json_finish(root));
}
