/* One frame of a job's field, made small enough to draw: as pixels, a surface, a cut or a line. */
#include "host/output/flux.h"
#include "host/support/json.h"
#include "kernels/memory.h"
#include "server/exports/export.h"
#include "server/support/numbers.h"
#include "server/views/line.h"
#include "server/views/triangles.h"
#include "server/views/view.h"

#include <string.h>

enum { USUAL_PIXELS_A_SIDE = 512, USUAL_LINE_POINTS = 400, MOST_LINE_POINTS = 10000 };

/* The frame's temperatures give way to the size of its heat flux. */
static bool turn_to_flux(saved_field *saved, fault *f) {
    if (!saved->materials)
        return FAIL(f, FAULT_ABSENT, "This field holds no conductivities, and so no heat flux.");
    point *flux = flux_at_nodes(saved);
    if (!flux)
        return OUT_OF_MEMORY(f);
    double *size = (void *)saved->frame.item;
    for (size_t k = 0; k < saved->nodes; k++)
        size[k] = length_of(flux[k]);
    saved->range = range_of_values(size, saved->nodes);
    array_free(flux);
    return true;
}

static bool open_quantity(const export_order *wanted, const job_source *from, saved_field *saved,
                          fault *f) {
    const char *name = order_argument(wanted, "quantity");
    const bool is_flux = strcmp(name, "heat_flux") == 0;
    if (*name && !is_flux && strcmp(name, "temperature") != 0)
        return FAIL(f, FAULT_MALFORMED, "quantity must be temperature or heat_flux.");
    return open_frame(wanted, from, saved, f) && (!is_flux || turn_to_flux(saved, f));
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
    const bool ok = read_raster(wanted, &r, f) && open_quantity(wanted, from, &saved, f) &&
                    write_json(view_to_json(&saved, r), out, f);
    field_close(&saved);
    return ok;
}

static void write_triangles(const saved_field *saved, const triangle_list *t, bool with_geometry,
                            FILE *out) {
    const temperature_range frame = range_of_values(saved->values, saved->nodes);
    const bounding_box box = field_bounds(saved);
    (void)fprintf(out, "{\"min\":%.17g,\"max\":%.17g,\"frame\":{\"min\":%.17g,\"max\":%.17g},",
                  saved->range.min, saved->range.max, frame.min, frame.max);
    if (with_geometry) {
        (void)fprintf(out, "\"box\":[%.17g,%.17g,%.17g,%.17g,%.17g,%.17g],", box.low.x, box.low.y,
                      box.low.z, box.high.x, box.high.y, box.high.z);
        write_geometry(t, box.low, out);
        (void)fputc(',', out);
    }
    write_vertex_values(t, saved->range.min, out);
    (void)fputs("}\n", out);
}

bool export_triangles(const export_order *wanted, const job_source *from, FILE *out, fault *f) {
    const bool is_cut = strcmp(wanted->name, "cut") == 0;
    double plane[4] = {0};
    if (is_cut && !(numbers_by_commas(order_argument(wanted, "plane"), plane, 4) &&
                    length_of(point_from(plane)) > 0))
        return FAIL(f, FAULT_MALFORMED, "plane must be A,B,C,D, for A x + B y + C z = D.");
    saved_field saved = {0};
    drawn_body body = {0};
    triangle_list t = {0};
    bool ok = open_quantity(wanted, from, &saved, f) &&
              ((has_geometry(&saved) && slice_count(&saved) > 0) ||
               FAIL(f, FAULT_ABSENT, "Only a solid has a surface and cuts.")) &&
              (isfinite(saved.range.max - saved.range.min) ||
               FAIL(f, FAULT_ABSENT, "The field has no finite values to draw.")) &&
              (body_open(&saved, &body) || OUT_OF_MEMORY(f));
    if (ok && is_cut)
        find_cut(&body, point_from(plane), plane[3], &t);
    else if (ok)
        find_surface(&body, &t);
    ok = ok && (!t.failed || OUT_OF_MEMORY(f));
    if (ok)
        write_triangles(&saved, &t, strcmp(order_argument(wanted, "only"), "values") != 0, out);
    triangles_free(&t);
    body_close(&body);
    field_close(&saved);
    return ok;
}

static char *line_to_json(const drawn_body *body, point from, point to, int count) {
    double values[MOST_LINE_POINTS];
    bool failed = !sample_line(body, from, to, count, values);
    json root = json_start(&failed);
    const size_t coordinates = slice_count(body->saved) > 0 ? 3 : 2;
    json_numbers(root, "from", (double[]){from.x, from.y, from.z}, coordinates);
    json_numbers(root, "to", (double[]){to.x, to.y, to.z}, coordinates);
    json_number(root, "length", length_of(difference(to, from)));
    json_numbers(root, "values", values, (size_t)count);
    return json_finish(root);
}

/* Through the greatest value, along whichever axis shows the most change. */
static void choose_line(const drawn_body *body, int coordinates, point end[2]) {
    enum { TRIAL_POINTS = 100 };
    const bounding_box box = field_bounds(body->saved);
    size_t greatest = 0;
    for (size_t k = 0; k < body->nodes; k++)
        greatest = body->values[k] > body->values[greatest] ? k : greatest;
    const point through = body->points[greatest];
    double most = -INFINITY, values[TRIAL_POINTS];
    for (int a = 0; a < coordinates; a++) {
        const point along = {a == 0, a == 1, a == 2},
                    from = add_scaled(through, coordinate(difference(box.low, through), a), along),
                    to = add_scaled(through, coordinate(difference(box.high, through), a), along);
        (void)sample_line(body, from, to, TRIAL_POINTS, values);
        const temperature_range range = range_of_values(values, TRIAL_POINTS);
        if (a > 0 && !(range.max - range.min > most))
            continue;
        most = range.max - range.min;
        end[0] = from;
        end[1] = to;
    }
}

static bool read_ends(const export_order *wanted, const drawn_body *body, point end[2], fault *f) {
    const char *given[] = {order_argument(wanted, "from"), order_argument(wanted, "to")};
    const int coordinates = slice_count(body->saved) > 0 ? 3 : 2;
    if (!*given[0] && !*given[1]) {
        choose_line(body, coordinates, end);
        return true;
    }
    for (int k = 0; k < 2; k++) {
        double at[3] = {0};
        if (!numbers_by_commas(given[k], at, coordinates))
            return FAIL(f, FAULT_MALFORMED, "from and to must each be %d coordinates.",
                        coordinates);
        end[k] = point_from(at);
    }
    return true;
}

bool export_line(const export_order *wanted, const job_source *from, FILE *out, fault *f) {
    saved_field saved = {0};
    drawn_body body = {0};
    point end[2];
    long count = USUAL_LINE_POINTS;
    const bool ok =
        (whole_number(order_argument(wanted, "points"), 2, MOST_LINE_POINTS, &count) ||
         FAIL(f, FAULT_MALFORMED, "points must be from 2 to %d.", MOST_LINE_POINTS)) &&
        open_quantity(wanted, from, &saved, f) &&
        (has_geometry(&saved) || FAIL(f, FAULT_ABSENT, "This model has no geometry.")) &&
        (body_open(&saved, &body) || OUT_OF_MEMORY(f)) && read_ends(wanted, &body, end, f) &&
        write_json(line_to_json(&body, end[0], end[1], (int)count), out, f);
    body_close(&body);
    field_close(&saved);
    return ok;
}
