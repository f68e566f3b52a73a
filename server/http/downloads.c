/* What a job holds: its document and files, its result and its field. */
#include "host/problem/bundle.h"
#include "host/problem/encoding.h"
#include "host/result/field.h"
#include "server/http/job_events.h"
#include "server/http/piped.h"
#include "server/http/routes.h"

#include <stdlib.h>
#include <string.h>

static handled reply_not_yet(request *r) {
    return reply_error(r, MHD_HTTP_CONFLICT, "The job is %s, and has no result yet.", r->job.state);
}

handled handle_result(request *r) {
    if (!r->job.finished)
        return reply_not_yet(r);
    answer last = {0};
    fault f;
    if (read_answer(r->service->jobs->store, &r->job, &last, &f))
        return reply_json(r, last.status, last.json.item);
    free(last.json.item);
    return reply_fault(r, &f);
}

/* With no name, the document, in UTF-8 however it came. */
static handled reply_part(request *r, const char *name) {
    byte_list bundle = {0}, copy = {0};
    fault f;
    bool ok = store_read(r->service->jobs->store, &r->job, "bundle", &bundle, &f);
    bundle_part part = bundle_document(&bundle);
    bool found = ok && bundle.count > 0 && (!name || bundle_find(&bundle, name, &part));
    if (found)
        ok = name ? bytes_append(&copy, part.data, part.length) || OUT_OF_MEMORY(&f)
                  : decode_text(part.data, part.length, &copy, &f);
    free(bundle.item);
    if (ok && found)
        return reply_bytes(r, MHD_HTTP_OK, name ? "application/octet-stream" : "application/json",
                           &copy);
    free(copy.item);
    return ok ? reply_error(r, MHD_HTTP_NOT_FOUND, "The job has no file of that name.")
              : reply_fault(r, &f);
}

handled handle_document(request *r) {
    return reply_part(r, NULL);
}

handled handle_file(request *r) {
    return reply_part(r, request_argument(r, "name"));
}

typedef struct {
    field_mesh mesh;
    const field_format *format;
} field_download;

static bool write_field(void *context, FILE *out) {
    const field_download *d = context;
    d->format->write(&d->mesh, out);
    return true;
}

static void close_field(void *context) {
    field_free(&((field_download *)context)->mesh);
    free(context);
}

handled handle_field(request *r) {
    if (!r->job.finished || *r->job.error)
        return handle_result(r);
    if (!count_as_stream(r))
        return reply_too_many_streams(r);
    field_download *d = calloc(1, sizeof *d);
    if (!d)
        return MHD_NO;
    d->format = field_format_of(r->route->path);
    byte_list packed = {0};
    fault f;
    bool read = store_read(r->service->jobs->store, &r->job, "field", &packed, &f);
    bool absent = read && packed.count == 0;
    bool ok = read && !absent && field_unpack(&packed, &d->mesh, &f);
    free(packed.item);
    if (!ok) {
        close_field(d);
        return absent ? reply_error(r, MHD_HTTP_NOT_FOUND, "The job has no field.")
                      : reply_fault(r, &f);
    }
    set_header(r, "Content-Disposition", "attachment; filename=\"%.8s-%s\"", r->job.id.text,
               strrchr(r->route->path, '/') + 1);
    return reply_piped(r, d->format->media_type, (producer){write_field, close_field, d});
}
