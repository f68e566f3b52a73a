#include "host/support/json.h"
#include "host/version.h"
#include "kernels/cpu/cpu.h"
#include "server/http/routes.h"

handled handle_health(request *r) {
    pool_load load = pool_load_now(r->service->pool);
    bool failed = false;
    json root = json_start(&failed);
    json_text(root, "status", "ok");
    json_text(root, "version", KRYTHERM_VERSION);
    json cpu = json_object(root, "cpu");
    json_number(cpu, "cores", pool_resources(r->service->pool).cores);
    json_text(cpu, "instruction_set", cpu_kernels_name(cpu_tuned_kernels(0)));
    json cuda = json_object(root, "cuda");
    json_number(cuda, "devices", r->service->gpu.count);
    if (r->service->gpu.count == 0)
        json_text(cuda, "reason", r->service->gpu.cause);
    json_number(root, "workers", load.workers);
    json_number(root, "running", load.running);
    json_number(root, "waiting", load.waiting);
    return reply_json(r, MHD_HTTP_OK, json_finish(root));
}
