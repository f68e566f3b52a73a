/* Files that are built into the program. */
#include "host/models/model.h"
#include "host/problem/json_schema.h"
#include "host/support/json.h"
#include "server/http/routes.h"
#include "server/report/units.h"

#include <string.h>

/* From scripts/embed. The table ends with a row of zeros. */
extern const struct embedded_file { const char *name, *start, *end; } embedded_files[];

static const char *media_type(const char *name) {
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".svg", "image/svg+xml"},
                                           {".json", "application/json"}};
    for (size_t k = 0; k < sizeof types / sizeof *types; k++)
        if (strcmp(strrchr(name, '.'), types[k][0]) == 0)
            return types[k][1];
    return "text/plain; charset=utf-8";
}

static handled reply_embedded(request *r, const char *name) {
    const struct embedded_file *file = embedded_files;
    while (file->name && strcmp(file->name, name) != 0)
        file++;
    if (!file->name)
        return reply_error(r, MHD_HTTP_NOT_FOUND, "There is no such file.");
    add_header(r, "Content-Security-Policy",
               "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
               "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'");
    return reply(r, MHD_HTTP_OK, media_type(name),
                 MHD_create_response_from_buffer((uintptr_t)file->end - (uintptr_t)file->start,
                                                 (void *)file->start, MHD_RESPMEM_PERSISTENT));
}

handled handle_dashboard(request *r) {
    if (!r->lacks_slash)
        return reply_embedded(r, "dashboard/index.html");
    /* The page's links are relative. */
    add_header(r, "Location", "%s/", r->service->options.base_path);
    return reply_bytes(r, MHD_HTTP_PERMANENT_REDIRECT, NULL, &(byte_list){0});
}

handled handle_embedded(request *r) {
    return reply_embedded(r, r->path + 1);
}

handled handle_examples(request *r) {
    static const char folder[] = "examples/";
    bool failed = false;
    json root = json_start(&failed), names = json_array(root, "examples");
    for (const struct embedded_file *file = embedded_files; file->name; file++)
        if (strncmp(file->name, folder, strlen(folder)) == 0 &&
            strcmp(strrchr(file->name, '.'), ".json") == 0)
            json_text(names, NULL, file->name + strlen(folder));
    return reply_json(r, MHD_HTTP_OK, json_finish(root));
}

handled handle_schema(request *r) {
    return reply_json(r, MHD_HTTP_OK, document_schema(model_schemas));
}

handled handle_materials(request *r) {
    return reply_json(r, MHD_HTTP_OK, library_to_json());
}

handled handle_units(request *r) {
    return reply_json(r, MHD_HTTP_OK, units_to_json());
}
