/* A report's pictures of the field: a plane body to scale, or a solid from above and below. */
#include "kernels/memory.h"
#include "server/report/html.h"
#include "server/report/image.h"
#include "server/views/raster.h"

enum { WIDTH = 1400, MOST_HEIGHT = 800, SOLID_WIDTH = 760, SOLID_HEIGHT = 680 };

/* The pixels are half the size of the page's, so that they print well. */
static bool write_image(const image *picture, const char *words, FILE *out) {
    (void)fprintf(out, "<img width=\"%d\" alt=\"%s\" src=\"data:image/png;base64,",
                  (picture->width + 1) / 2, words);
    const bool ok = write_png(picture, out);
    (void)fputs("\">\n", out);
    return ok;
}

static bool write_plane(const saved_field *saved, temperature_range range, FILE *out) {
    raster r = {.shown = field_bounds(saved), .base = range.min};
    const point size = difference(r.shown.high, r.shown.low);
    const double scale = fmin(WIDTH / size.x, MOST_HEIGHT / size.y);
    r.width = (int)fmax(8, round(scale * size.x));
    r.height = (int)fmax(8, round(scale * size.y));
    r.value = array_unset((size_t)r.width * (size_t)r.height, sizeof(float));
    image picture;
    bool ok = image_init(&picture, r.width, r.height, range) && r.value &&
              paint(saved, saved->values, &r);
    for (int k = 0; ok && k < r.width * r.height; k++)
        if (!isnan(r.value[k]))
            image_set(&picture, k % r.width, r.height - 1 - k / r.width, r.base + r.value[k], 1);
    ok = ok && write_image(&picture, "The temperature field", out);
    image_free(&picture);
    array_free(r.value);
    return ok;
}

static bool write_solid(const saved_field *saved, temperature_range range, FILE *out) {
    static const point eyes[] = {{0.55, -0.75, 0.55}, {-0.55, 0.75, -0.55}};
    drawn_body body;
    triangle_list outside = {0};
    bool ok = body_open(saved, &body);
    if (ok)
        find_surface(&body, &outside);
    ok = ok && !outside.failed;
    for (int k = 0; ok && k < 2; k++) {
        image picture;
        ok = image_init(&picture, SOLID_WIDTH, SOLID_HEIGHT, range) &&
             draw_triangles(&picture, &outside, eyes[k]) &&
             write_image(&picture, k == 0 ? "The solid from above" : "The solid from below", out);
        image_free(&picture);
    }
    triangles_free(&outside);
    body_close(&body);
    return ok;
}

static bool write_colour_bar(temperature_range range, shown_unit unit, FILE *out) {
    image bar;
    const bool ok = image_init(&bar, 600, 24, (temperature_range){0, 599});
    for (int k = 0; ok && k < bar.width * bar.height; k++)
        image_set(&bar, k % bar.width, k / bar.width, k % bar.width, 1);
    (void)fprintf(out, "<p>%s %s\n", figure_in(unit, range.min, NAN).text, unit.name);
    const bool written = ok && write_image(&bar, "The colours, from cold to hot", out);
    (void)fprintf(out, "%s %s</p>", figure_in(unit, range.max, NAN).text, unit.name);
    image_free(&bar);
    return written;
}

static void write_caption(const report *r, FILE *out) {
    const saved_field *saved = r->field;
    const bounding_box box = field_bounds(saved);
    const point size = difference(box.high, box.low);
    const shown_unit unit = unit_for(length_unit_for(longest_side(box)), r->system);
    const bool is_solid = slice_count(saved) > 0;
    (void)fprintf(out, "<figcaption>Temperature%s",
                  json_at(r->result_json, "fin") ? " in the modelled part of one fin pitch" : "");
    if (saved->times)
        (void)fprintf(out, " at %g s, the snapshot nearest to the peak", saved->time);
    (void)fprintf(out, "%s. The body is %.4g by %.4g",
                  is_solid ? ", from above and from below" : "", in_unit(size.x, unit),
                  in_unit(size.y, unit));
    if (is_solid)
        (void)fprintf(out, " by %.4g", in_unit(size.z, unit));
    (void)fprintf(out, " %s%s.</figcaption>", unit.name,
                  saved->axisymmetric ? ", with the radius across the page" : "");
}

/* The first shows only the initial temperature. */
static size_t frame_nearest(const saved_field *saved, double time) {
    size_t best = saved->frames - 1;
    for (size_t k = 1; saved->times && k < saved->frames; k++)
        best = fabs(saved->times[k] - time) < fabs(saved->times[best] - time) ? k : best;
    return best;
}

bool write_pictures(const report *r, FILE *out, fault *f) {
    saved_field *saved = r->field;
    if (saved->frames == 0 || !has_geometry(saved))
        return true;
    if (!field_read_frame(saved, frame_nearest(saved, json_number_at(r->result_json, "peak.time")),
                          f))
        return false;
    const temperature_range range = range_of_values(saved->values, saved->nodes);
    (void)fputs("<figure>", out);
    const bool ok = (slice_count(saved) > 0 ? write_solid : write_plane)(saved, range, out) &&
                    write_colour_bar(range, unit_for("K", r->system), out);
    write_caption(r, out);
    (void)fputs("</figure>\n", out);
    return ok || OUT_OF_MEMORY(f);
}
