#include "server/http/routes.h"

#include "host/support/text.h"

#include <string.h>

static const route routes[] = {
    {"POST", "/v1/solve", handle_solve},
    {"POST", "/v1/validate", handle_validate},
    {"GET", "/healthz", handle_health},
    {0},
};

method_list methods_for(const char *path) {
    method_list methods = {""};
    for (const route *row = routes; row->path; row++)
        if (strcmp(row->path, path) == 0)
            text_append(methods.text, sizeof methods.text, "%s%s", *methods.text ? ", " : "",
                        row->method);
    return methods;
}

handled dispatch(request *r) {
    const char *method = strcmp(r->method, "HEAD") == 0 ? "GET" : r->method;
    char known[DETAIL_SIZE / 2] = "";
    for (const route *row = routes; row->path; row++) {
        if (strcmp(row->path, r->path) == 0 && strcmp(row->method, method) == 0) {
            r->route = row;
            return row->handle(r);
        }
        text_append(known, sizeof known, "%s%s %s", *known ? ", " : "", row->method, row->path);
    }
    method_list allowed = methods_for(r->path);
    if (*allowed.text)
        return reply_error(r, MHD_HTTP_METHOD_NOT_ALLOWED, "This route takes %s.", allowed.text);
    return reply_error(r, MHD_HTTP_NOT_FOUND, "There is no such route. The routes: %s.", known);
}
