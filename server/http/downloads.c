/* What a job holds, and what can be made from it: the route's last word names the export. */
#include "host/support/text.h"
#include "server/http/job_events.h"
#include "server/http/ranges.h"
#include "server/http/routes.h"

#include <string.h>

static bool has_left(const void *context) {
    const request *r = context;
    return r->service->closing || client_has_left(r);
}

static handled add_argument(void *wanted, enum MHD_ValueKind kind, const char *name,
                            const char *value) {
    (void)kind;
    if (order_add_argument(wanted, name, value ? value : ""))
        return MHD_YES;
    *((export_order *)wanted)->name = '\0';
    return MHD_NO;
}

handled handle_export(request *r) {
    const export_type *type = export_named(strrchr(r->route->path, '/') + 1);
    export_task task = {.store = r->service->jobs->store, .job = &r->job, .client = {has_left, r}};
    if (!type->is_input && !r->job.finished)
        return reply_error(r, MHD_HTTP_CONFLICT, "The job is %s, and has no result yet.",
                           r->job.state);
    if (!type->is_input && *r->job.error)
        return reply_job_error(r);
    if (!type->is_input && !type->is_copy && !count_as_stream(r))
        return reply_too_many_streams(r);
    text_format(task.wanted.name, sizeof task.wanted.name, "%s", type->name);
    (void)MHD_get_connection_values(r->connection, MHD_GET_ARGUMENT_KIND, add_argument,
                                    &task.wanted);
    if (!*task.wanted.name)
        return reply_error(r, MHD_HTTP_BAD_REQUEST, "The query is longer than %zu bytes.",
                           sizeof task.wanted.arguments);
    fault f;
    const int file = exporter_make(&r->service->exports, &task, &f);
    if (file < 0)
        return reply_fault(r, &f);
    if (type->is_attachment)
        add_header(r, "Content-Disposition", "attachment; filename=\"%.8s-%s\"", r->job.id.text,
                   type->name);
    return reply_file(r, type->media_type, file);
}
