/* What a job holds as it is: its document, its files and its result. */
#include "host/problem/bundle.h"
#include "host/problem/encoding.h"
#include "server/exports/export.h"

#include <stdlib.h>
#include <string.h>

enum { PIECE_BYTES = 1 << 20 };

/* A job that is deleted meanwhile reads as empty, even from its start. */
bool export_result(const export_order *wanted, const job_source *from, FILE *out, fault *f) {
    (void)wanted;
    byte_list piece = {.count = PIECE_BYTES};
    bool ok = true;
    for (size_t at = 0; ok && piece.count == PIECE_BYTES; at += PIECE_BYTES) {
        ok = from->read(from->context, "result", at, PIECE_BYTES, &piece, f);
        if (ok && piece.count > 0)
            (void)fwrite(piece.item, 1, piece.count, out);
    }
    if (ok && piece.count == 0)
        ok = from->read(from->context, "result", 0, 1, &piece, f) &&
             (piece.count > 0 || JOB_IS_GONE(f));
    (void)fputc('\n', out);
    free(piece.item);
    return ok;
}

/* The document is given in UTF-8, however it came. */
bool export_part(const export_order *wanted, const job_source *from, FILE *out, fault *f) {
    byte_list bundle = {0}, decoded = {0};
    bool ok = from->read(from->context, "bundle", 0, SIZE_MAX, &bundle, f) &&
              (bundle.count > 0 || JOB_IS_GONE(f));
    bundle_part part = bundle_document(&bundle);
    if (ok && strcmp(wanted->name, "file") == 0) {
        ok = bundle_find(&bundle, order_argument(wanted, "name"), &part) ||
             FAIL(f, FAULT_ABSENT, "The job has no file of that name.");
    } else if (ok) {
        ok = decode_text(part.data, part.length, &decoded, f);
        part = (bundle_part){.data = decoded.item, .length = decoded.count};
    }
    if (ok && part.length > 0)
        (void)fwrite(part.data, 1, part.length, out);
    free(bundle.item);
    free(decoded.item);
    return ok;
}
