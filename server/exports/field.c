/* One frame of a job's field, as a file or as a picture. */
#include "host/output/files.h"
#include "server/exports/export.h"
#include "server/support/numbers.h"
#include "server/views/view.h"

enum { USUAL_PIXELS_A_SIDE = 512 };

static bool read_field(const void *context, size_t first, size_t length, byte_list *into,
                       fault *f) {
    const job_source *from = context;
    return from->read(from->context, "field", first, length, into, f);
}

bool open_frame(const export_order *wanted, const job_source *from, saved_field *saved, fault *f) {
    if (!field_open((field_source){read_field, from}, saved, f))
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
    ok = ok && (format->write(&saved, out) || OUT_OF_MEMORY(f));
    field_close(&saved);
    return ok;
}

static bool read_raster(const export_order *wanted, raster *r, fault *f) {
    long width = USUAL_PIXELS_A_SIDE, height = USUAL_PIXELS_A_SIDE, slice = -1;
    const char *window = order_argument(wanted, "window");
    double w[4] = {0};
    if (!whole_number(order_argument(wanted, "width"), 1, MOST_PIXELS_A_SIDE, &width) ||
        !whole_number(order_argument(wanted, "height"), 1, MOST_PIXELS_A_SIDE, &height))
        return FAIL(f, FAULT_MALFORMED, "width and height must be from 1 to %d.",
                    MOST_PIXELS_A_SIDE);
    if (!whole_number(order_argument(wanted, "slice"), 0, MAX_NODES, &slice))
        return FAIL(f, FAULT_MALFORMED, "slice must be a whole number, from 0.");
    if (*window && !(numbers_by_commas(window, w, 4) && w[2] > w[0] && w[3] > w[1]))
        return FAIL(f, FAULT_MALFORMED, "window must be X0,Y0,X1,Y1, the lower corner first.");
    *r = (raster){.shown = {{.x = w[0], .y = w[1]}, {.x = w[2], .y = w[3]}},
                  .width = (int)width,
                  .height = (int)height,
                  .slice = (int)slice};
    return true;
}

bool export_view(const export_order *wanted, const job_source *from, FILE *out, fault *f) {
    raster r;
    saved_field saved = {0};
    const bool ok = read_raster(wanted, &r, f) && open_frame(wanted, from, &saved, f) &&
                    write_json(view_to_json(&saved, r), out, f);
    field_close(&saved);
    return ok;
}
