#include "server/http/routes.h"

#include "host/support/text.h"

#include <string.h>

const route routes[] = {
    {.method = "POST", .path = "/v1/solve", .handle = handle_solve, .takes_body = true},
    {.method = "POST", .path = "/v1/validate", .handle = handle_validate, .takes_body = true},
    {.method = "POST", .path = "/v1/preview", .handle = handle_preview, .takes_body = true},
    {.method = "POST", .path = "/v1/groups", .handle = handle_groups, .takes_body = true},
    {.method = "POST", .path = "/v1/jobs", .handle = handle_submit, .takes_body = true},
    {.method = "GET", .path = "/v1/jobs", .handle = handle_list},
    {.method = "GET", .path = "/v1/jobs/{id}", .handle = handle_job},
    {.method = "DELETE", .path = "/v1/jobs/{id}", .handle = handle_delete},
    {.method = "POST", .path = "/v1/jobs/{id}/cancel", .handle = handle_cancel},
    {.method = "GET", .path = "/v1/jobs/{id}/events", .handle = handle_events},
    {.method = "GET", .path = "/v1/jobs/{id}/document", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/file", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/result", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/residuals.csv", .handle = handle_residuals},
    {.method = "GET", .path = "/v1/jobs/{id}/view", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/surface", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/cut", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/line", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/tables", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/report.html", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/field.vtu", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/field.csv", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/field.mtx", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/matrix.mtx", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/rhs.mtx", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/runs.csv", .handle = handle_export},
    {.method = "GET", .path = "/v1/jobs/{id}/history.csv", .handle = handle_export},
    {.method = "GET", .path = "/v1/materials", .handle = handle_materials},
    {.method = "GET", .path = "/metrics", .handle = handle_metrics},
    {.method = "GET", .path = "/healthz", .handle = handle_health, .open_to_all = true},
    {.method = "GET", .path = "/openapi.json", .handle = handle_embedded, .open_to_all = true},
    {.method = "GET", .path = "/schema.json", .handle = handle_schema, .open_to_all = true},
    {.method = "GET", .path = "/units.json", .handle = handle_units, .open_to_all = true},
    {.method = "GET", .path = "/examples", .handle = handle_examples, .open_to_all = true},
    {.method = "GET", .path = "/examples/{name}", .handle = handle_embedded, .open_to_all = true},
    {.method = "GET", .path = "/", .handle = handle_dashboard, .open_to_all = true},
    {.method = "GET", .path = "/dashboard/{name}", .handle = handle_embedded, .open_to_all = true},
    {0},
};
_Static_assert(sizeof routes / sizeof *routes <= MOST_ROUTES, "each route has a tally");

/* A name in braces matches one part of the path. */
static bool matches(const char *pattern, const char *path) {
    size_t fixed = strcspn(pattern, "{");
    if (!pattern[fixed])
        return strcmp(pattern, path) == 0;
    if (strncmp(pattern, path, fixed) != 0)
        return false;
    size_t part = strcspn(path + fixed, "/");
    return part > 0 && strcmp(strchr(pattern, '}') + 1, path + fixed + part) == 0;
}

method_list methods_for(const char *path) {
    method_list methods = {""};
    for (const route *row = routes; row->path; row++)
        if (matches(row->path, path))
            text_append(methods.text, sizeof methods.text, "%s%s", *methods.text ? ", " : "",
                        row->method);
    return methods;
}

void find_route(request *r) {
    const char *method = strcmp(r->method, "HEAD") == 0 ? "GET" : r->method;
    for (const route *row = routes; row->path && !r->route; row++)
        if (strcmp(row->method, method) == 0 && matches(row->path, r->path))
            r->route = row;
}

/* Another owner's job does not exist. */
static handled dispatch_to_job(request *r, const char *start) {
    char id[64];
    fault f;
    text_format(id, sizeof id, "%.*s", (int)strcspn(start, "/"), start);
    if (!store_find(r->service->jobs->store, r->owner, id, &r->job, &f))
        return reply_fault(r, &f);
    return r->job.number ? r->route->handle(r) : reply_no_such_job(r);
}

handled dispatch(request *r) {
    const char *id = r->route ? strstr(r->route->path, "{id}") : NULL;
    if (id)
        return dispatch_to_job(r, r->path + (id - r->route->path));
    if (r->route)
        return r->route->handle(r);
    method_list allowed = methods_for(r->path);
    if (*allowed.text)
        return reply_error(r, MHD_HTTP_METHOD_NOT_ALLOWED, "This route takes %s.", allowed.text);
    return reply_error(r, MHD_HTTP_NOT_FOUND, "There is no such route. /openapi.json lists them.");
}
