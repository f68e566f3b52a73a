/* What a job holds: its document and files, its result and its field. */
#include "host/output/files.h"
#include "host/problem/bundle.h"
#include "host/problem/encoding.h"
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

static bool read_stored(const void *context, size_t first, size_t length, byte_list *into,
                        fault *f) {
    const request *r = context;
    return store_read_field(r->service->jobs->store, &r->job, first, length, into, f);
}

bool read_field(request *r, saved_field *saved, handled *refusal) {
    const char *asked = request_argument(r, "frame");
    char *end = NULL;
    const size_t frame = strtoul(asked, &end, 10);
    fault f;
    if (!r->job.finished || *r->job.error) {
        *refusal = handle_result(r);
        return false;
    }
    const bool opened = field_open((field_source){read_stored, r}, saved, &f);
    if (opened && saved->frames == 0)
        *refusal = reply_error(r, MHD_HTTP_NOT_FOUND, "The job has no field.");
    else if (opened && (frame >= saved->frames || *end))
        *refusal = reply_error(r, MHD_HTTP_BAD_REQUEST,
                               "frame must be a whole number from 0 to %zu.", saved->frames - 1);
    else if (!opened || !field_read_frame(saved, *asked ? frame : saved->frames - 1, &f))
        *refusal = reply_fault(r, &f);
    else
        return true;
    return false;
}

static handled reply_download(request *r, const char *media_type, producer source) {
    add_header(r, "Content-Disposition", "attachment; filename=\"%.8s-%s\"", r->job.id.text,
               strrchr(r->route->path, '/') + 1);
    return reply_piped(r, media_type, source);
}

typedef struct {
    saved_field saved;
    const field_format *format;
} field_download;

static bool write_field(void *context, FILE *out) {
    const field_download *d = context;
    return d->format->write(&d->saved, out);
}

static void close_field(void *context) {
    field_close(&((field_download *)context)->saved);
    free(context);
}

handled handle_field(request *r) {
    if (!count_as_stream(r))
        return reply_too_many_streams(r);
    field_download *d = calloc(1, sizeof *d);
    handled refusal = MHD_NO;
    fault f;
    if (!d)
        return refusal;
    d->format = field_format_named(strrchr(r->route->path, '/') + 1);
    if (read_field(r, &d->saved, &refusal)) {
        if (field_format_suits(d->format, &d->saved, &f))
            return reply_download(r, d->format->media_type,
                                  (producer){write_field, close_field, d});
        refusal = reply_error(r, MHD_HTTP_NOT_FOUND, "%s", f.detail);
    }
    close_field(d);
    return refusal;
}

static bool write_runs(void *result_json, FILE *out) {
    return write_runs_csv(result_json, out);
}

static bool write_history(void *result_json, FILE *out) {
    return write_history_csv(result_json, out);
}

static void close_table(void *result_json) {
    cJSON_Delete(result_json);
}

handled handle_table(request *r) {
    if (!r->job.finished || *r->job.error)
        return handle_result(r);
    if (!count_as_stream(r))
        return reply_too_many_streams(r);
    const bool of_runs = strstr(r->route->path, "runs") != NULL;
    answer last = {0};
    fault f;
    const bool read = read_answer(r->service->jobs->store, &r->job, &last, &f);
    const producer table = {of_runs ? write_runs : write_history, close_table,
                            read ? cJSON_Parse(last.json.item) : NULL};
    free(last.json.item);
    if (table.write(table.context, NULL))
        return reply_download(r, "text/csv; charset=utf-8", table);
    close_table(table.context);
    return read ? reply_error(r, MHD_HTTP_NOT_FOUND, "Only a %s has that table.",
                              of_runs ? "study" : "transient")
                : reply_fault(r, &f);
}
