/* A report's line charts, in SVG: probes in time, a coil row by row, and a study's curve. */
#include "host/support/text.h"
#include "server/report/html.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SERIES = 8, LEFT = 74, RIGHT = 680, TOP = 34, BOTTOM = 270 };

typedef struct {
    char label[48];
    LIST(point) points;
} series;

typedef struct {
    const char *x_title, *y_title, *caption;
    shown_unit x_unit, y_unit;
    bool has_dots, counts_along_x;
    int count;
    series line[MOST_SERIES];
} chart;

/* A chart that is short of memory lacks points, and the tables still have them. */
static void add_point(chart *c, series *s, double x, double y) {
    const point at = {in_unit(x, c->x_unit), in_unit(y, c->y_unit), 0};
    if (isfinite(at.x) && isfinite(at.y))
        (void)LIST_PUSH(&s->points, at);
}

typedef struct {
    double low, high, step;
} scale;

/* The step is 1, 2 or 5 times a power of ten. */
static scale round_scale(double low, double high, double least_step) {
    const double span = fmax(fmax(high - low, 1e-4 * fabs(high)), 1e-30),
                 least = fmax(span / 7, least_step), unit = pow(10, floor(log10(least)));
    const double step = unit * (least <= unit       ? 1
                                : least <= 2 * unit ? 2
                                : least <= 5 * unit ? 5
                                                    : 10);
    const double first = step * floor(low / step);
    return (scale){first, fmax(step * ceil(high / step), first + step), step};
}

static double on_page(scale s, double value, double from, double to) {
    return from + (to - from) * (value - s.low) / (s.high - s.low);
}

static void write_axis_title(const char *title, shown_unit unit, FILE *out) {
    write_escaped(title, out);
    (void)fprintf(out, "%s%s</text>\n", *unit.name ? ", " : "", unit.name);
}

static void write_axes(const chart *c, scale x, scale y, FILE *out) {
    for (int k = 0; k <= lround((x.high - x.low) / x.step); k++) {
        const double at = on_page(x, x.low + k * x.step, LEFT, RIGHT);
        (void)fprintf(
            out,
            "<path stroke=\"#dcd9d3\" d=\"M%.1f %dV%d\"/><text x=\"%.1f\" y=\"%d\">%.6g</text>\n",
            at, TOP, BOTTOM, at, BOTTOM + 16, x.low + k * x.step);
    }
    for (int k = 0; k <= lround((y.high - y.low) / y.step); k++) {
        const double at = on_page(y, y.low + k * y.step, BOTTOM, TOP);
        (void)fprintf(out,
                      "<path stroke=\"#dcd9d3\" d=\"M%d %.1fH%d\"/>"
                      "<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%.7g</text>\n",
                      LEFT, at, RIGHT, LEFT - 6, at + 4, y.low + k * y.step);
    }
    (void)fprintf(out, "<text x=\"%d\" y=\"%d\">", (LEFT + RIGHT) / 2, BOTTOM + 36);
    write_axis_title(c->x_title, c->x_unit, out);
    (void)fprintf(out, "<text transform=\"translate(12 %d) rotate(-90)\">", (TOP + BOTTOM) / 2);
    write_axis_title(c->y_title, c->y_unit, out);
}

/* Points that fall on the same spot as the one before are left out. */
static void write_series(const chart *c, int index, scale x, scale y, FILE *out) {
    static const char *const colours[MOST_SERIES] = {"#b43c0b", "#1f6fb2", "#17703a", "#8a4fb0",
                                                     "#a07800", "#00838a", "#c2307a", "#555"};
    const series *s = &c->line[index];
    point last = {-9, -9, 0};
    (void)fprintf(out, "<path fill=\"none\" stroke-width=\"1.8\" stroke=\"%s\" d=\"",
                  colours[index]);
    for (size_t k = 0; k < s->points.count; k++) {
        const point at = {on_page(x, s->points.item[k].x, LEFT, RIGHT),
                          on_page(y, s->points.item[k].y, BOTTOM, TOP), 0};
        if (length_of(difference(at, last)) < 0.5)
            continue;
        (void)fprintf(out, "%c%.1f %.1f%s", k == 0 ? 'M' : 'L', at.x, at.y,
                      c->has_dots ? "m-2 0a2 2 0 1 0 4 0a2 2 0 1 0 -4 0m2 0" : "");
        last = at;
    }
    (void)fprintf(out, "\"/>\n<text x=\"%d\" y=\"20\" fill=\"%s\">",
                  LEFT + (2 * index + 1) * (RIGHT - LEFT) / (2 * c->count), colours[index]);
    write_escaped(s->label, out);
    (void)fputs("</text>\n", out);
}

/* Frees the chart's points. */
static void write_chart(chart *c, FILE *out) {
    bounding_box box = EMPTY_BOX;
    for (const series *s = c->line; s < c->line + c->count; s++)
        for (size_t k = 0; k < s->points.count; k++)
            box = box_with(box, s->points.item[k]);
    if (box.high.x > box.low.x && isfinite(longest_side(box))) {
        const scale x = round_scale(box.low.x, box.high.x, c->counts_along_x),
                    y = round_scale(box.low.y, box.high.y, 0);
        (void)fputs("<figure><svg role=\"img\" viewBox=\"0 0 710 316\" font-size=\"12\" "
                    "text-anchor=\"middle\">\n",
                    out);
        write_axes(c, x, y, out);
        for (int k = 0; k < c->count; k++)
            write_series(c, k, x, y, out);
        (void)fprintf(out, "</svg><figcaption>%s</figcaption></figure>\n", c->caption);
    }
    for (int k = 0; k < c->count; k++)
        free(c->line[k].points.item);
}

static void write_history(const report *r, FILE *out) {
    chart c = {.x_title = "Time",
               .y_title = "Temperature",
               .caption = "The probes in time.",
               .x_unit = unit_for("s", r->system),
               .y_unit = unit_for("K", r->system)};
    for (const cJSON *values = json_at(r->result_json, "history.probes.0");
         values && c.count < MOST_SERIES; values = values->next) {
        series *s = &c.line[c.count++];
        text_format(s->label, sizeof s->label, "probe %d", c.count);
        for (const cJSON *time = json_at(r->result_json, "history.time.0"), *value = values->child;
             time && value; time = time->next, value = value->next)
            add_point(&c, s, cJSON_GetNumberValue(time), cJSON_GetNumberValue(value));
    }
    write_chart(&c, out);
}

static void write_rows(const report *r, FILE *out) {
    static const char *const paths[] = {"outside.outlet", "hottest_metal", "inside.outlet"};
    chart c = {.x_title = "Row, in the order of the gas",
               .y_title = "Temperature",
               .caption = "The coil, row by row.",
               .x_unit = unit_for("", r->system),
               .y_unit = unit_for("K", r->system),
               .has_dots = true,
               .counts_along_x = true,
               .count = 3,
               .line = {{.label = "outlet outside"},
                        {.label = "hottest metal"},
                        {.label = "outlet inside"}}};
    int number = 1;
    for (const cJSON *row = json_at(r->result_json, "rating.rows.0"); row;
         row = row->next, number++)
        for (int k = 0; k < c.count; k++)
            add_point(&c, &c.line[k], number, json_number_at(row, paths[k]));
    write_chart(&c, out);
}

static int by_x(const void *a, const void *b) {
    const double first = ((const point *)a)->x, second = ((const point *)b)->x;
    return (first > second) - (first < second);
}

static void write_curve(const report *r, const char *title, const char *path, const char *unit,
                        FILE *out) {
    const varied_input varied = varied_by(r->document, r->result_json);
    chart c = {.x_title = varied.label,
               .y_title = title,
               .caption = "The study's runs that converged.",
               .x_unit = unit_for(varied.unit, r->system),
               .y_unit = unit_for(unit, r->system),
               .has_dots = true,
               .count = 1};
    for (const cJSON *run = json_at(r->result_json, "runs.0"); run; run = run->next) {
        const char *status = cJSON_GetStringValue(json_at(run, "status"));
        if (status && strcmp(status, "converged") == 0)
            add_point(&c, c.line, json_number_at(run, "value"), json_number_at(run, path));
    }
    if (c.line->points.count > 0)
        qsort(c.line->points.item, c.line->points.count, sizeof(point), by_x);
    write_chart(&c, out);
}

void write_charts(const report *r, FILE *out) {
    write_history(r, out);
    write_rows(r, out);
    if (json_at(r->result_json, "rating"))
        write_curve(r, "Duty", "rating.duty", "kW", out);
    else if (json_at(r->result_json, "fin"))
        write_curve(r, "Heat into a length of tube", "fin.heat_per_length", "W/m", out);
    else
        write_curve(r, "Highest temperature", "temperature.max", "K", out);
}
