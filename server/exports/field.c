/* One frame of a job's field, as a file. */
#include "host/output/files.h"
#include "server/exports/export.h"
#include "server/support/numbers.h"

#include <string.h>

static bool read_field(const void *context, size_t first, size_t length, byte_list *into,
                       fault *f) {
    const job_source *from = context;
    return from->read(from->context, "field", first, length, into, f);
}

bool open_field(const job_source *from, saved_field *saved, fault *f) {
    return field_open((field_source){read_field, from}, saved, f);
}

bool open_frame(const export_order *wanted, const job_source *from, saved_field *saved, fault *f) {
    if (!open_field(from, saved, f))
        return false;
    if (saved->frames == 0)
        return FAIL(f, FAULT_ABSENT, "The job has no field.");
    const long last = (long)saved->frames - 1;
    long frame = last;
    if (!whole_number(order_argument(wanted, "frame"), 0, last, &frame))
        return FAIL(f, FAULT_MALFORMED, "frame must be a whole number from 0 to %ld.", last);
    return field_read_frame(saved, (size_t)frame, f);
}

bool export_field(const export_order *wanted, const job_source *from, FILE *out, fault *f) {
    const field_format *format = field_format_named(wanted->name);
    saved_field saved;
    bool ok = open_frame(wanted, from, &saved, f);
    if (ok && !field_format_suits(format, &saved, f)) {
        f->kind = FAULT_ABSENT;
        ok = false;
    }
    const bool is_table = strcmp(wanted->name, "field.csv") == 0;
    FILE *to = !ok ? NULL : is_table ? open_table(wanted, (csv_subject){0}, out, f) : out;
    ok = to && (format->write(&saved, to) || OUT_OF_MEMORY(f));
    ok = (close_table(to, out) || OUT_OF_MEMORY(f)) && ok;
    field_close(&saved);
    return ok;
}
