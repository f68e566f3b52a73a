/* Fields and tables as CSV, in SI. */
#include "host/output/files.h"
#include "host/output/flux.h"
#include "host/support/json.h"
#include "host/support/text.h"
#include "kernels/memory.h"

#include <string.h>

/* A spreadsheet would run text that starts as a formula does, so an apostrophe goes before it. */
static void write_text(const char *prefix, const char *text, FILE *out) {
    const bool quoted = strpbrk(text, "\",;\t\r\n") != NULL;
    const char *first = text + strspn(text, " ");
    (void)fprintf(out, "%s%s", quoted ? "\"" : "",
                  !*prefix && *first && strchr("=+-@\t\r", *first) ? "'" : prefix);
    for (; *text; text++) {
        if (*text == '"')
            (void)fputc('"', out);
        (void)fputc(*text, out);
    }
    (void)fputs(quoted ? "\"" : "", out);
}

typedef struct {
    FILE *out;
    int coordinates;
    const double *temperature;
    const point *flux; /* may be NULL */
} point_rows;

static void write_point(void *context, point at) {
    point_rows *rows = context;
    if (ferror(rows->out))
        return;
    for (int a = 0; a < rows->coordinates; a++)
        (void)fprintf(rows->out, "%.15g,", coordinate(at, a));
    (void)fprintf(rows->out, "%.17g", *rows->temperature++);
    for (int a = 0; rows->flux && a < rows->coordinates; a++)
        (void)fprintf(rows->out, ",%.9g", coordinate(*rows->flux, a));
    rows->flux = rows->flux ? rows->flux + 1 : NULL;
    (void)fputc('\n', rows->out);
}

static bool write_points(const saved_field *saved, FILE *out) {
    const char *axes = saved->axisymmetric ? "rz" : saved->dimension == 2 ? "xy" : "xyz";
    const bool has_flux = saved->flux_in_csv && saved->materials;
    point *flux = has_flux ? flux_at_nodes(saved) : NULL;
    if (has_flux && !flux)
        return false;
    for (const char *name = axes; *name; name++)
        (void)fprintf(out, "%c,", *name);
    (void)fputs("temperature", out);
    for (const char *name = axes; flux && *name; name++)
        (void)fprintf(out, ",heat_flux_%c", *name);
    (void)fputc('\n', out);
    shape_of_field(saved)->for_each_point(
        saved, write_point, &(point_rows){out, (int)strlen(axes), saved->values, flux});
    array_free(flux);
    return true;
}

bool field_write_csv(const saved_field *saved, FILE *out) {
    if (shape_of_field(saved)->for_each_point)
        return write_points(saved, out);
    const char *name = saved->names;
    (void)fputs(name ? "node,temperature\n" : "row,value\n", out);
    for (size_t k = 0; k < saved->nodes; k++) {
        if (name)
            write_text("", name, out);
        else
            (void)fprintf(out, "%zu", k + 1);
        (void)fprintf(out, ",%.17g\n", saved->values[k]);
        name = name ? name + strlen(name) + 1 : NULL;
    }
    return true;
}

static void write_cell(const cJSON *value, FILE *out) {
    (void)fputc(',', out);
    if (value && cJSON_IsNumber(value))
        (void)fputs(numeral_of(value->valuedouble).text, out);
    else if (value && cJSON_IsString(value))
        write_text("", value->valuestring, out);
}

/* With no run, the headings. The columns are those that the study's own result has. */
static void write_run(const cJSON *whole, const cJSON *run, FILE *out) {
    static const char *const columns[] = {"value",
                                          "status",
                                          "solver.method",
                                          "solver.l",
                                          "solver.preconditioner",
                                          "solver.reason",
                                          "mesh.nodes",
                                          "solver.iterations",
                                          "solver.matvecs",
                                          "solver.relative_residual",
                                          "solver.error_estimate",
                                          "timing.setup",
                                          "timing.solve",
                                          "timing.total",
                                          "temperature.min",
                                          "temperature.max",
                                          "solution.min",
                                          "solution.max",
                                          "fin.efficiency",
                                          "fin.effectiveness",
                                          "fin.heat_per_length",
                                          "films.inside.h",
                                          "films.outside.h",
                                          "rating.duty",
                                          "rating.outlet.inside",
                                          "rating.outlet.outside",
                                          "rating.pressure_drop.inside",
                                          "rating.pressure_drop.outside",
                                          "rating.hottest_metal",
                                          "error.detail"};
    enum { LAST = sizeof columns / sizeof *columns - 1 };
    const cJSON *item = NULL;
    for (int k = 0; k <= LAST; k++) {
        const cJSON *any = NULL;
        cJSON_ArrayForEach (item, json_at(whole, "runs"))
            any = any ? any : json_at(item, columns[k]);
        if (any && run)
            write_cell(json_at(run, columns[k]), out);
        else if (any)
            (void)fprintf(out, ",%s", columns[k]);
    }
    cJSON_ArrayForEach (item, json_at(whole, "heat_flow")) {
        write_cell(cJSON_GetObjectItemCaseSensitive(json_at(run, "heat_flow"), item->string), out);
        if (!run)
            write_text("heat_flow.", item->string, out);
    }
    const cJSON *own = json_at(run, "probes.0");
    for (int k = 0, count = cJSON_GetArraySize(json_at(whole, "probes")); k < count;
         k++, own = own ? own->next : NULL) {
        write_cell(json_at(own, "temperature"), out);
        if (!run)
            (void)fprintf(out, "probes.%d.temperature", k);
    }
    (void)fputc('\n', out);
}

bool write_runs_csv(const cJSON *result_json, FILE *out) {
    const cJSON *runs = json_at(result_json, "runs"), *run = NULL;
    if (!runs || !out)
        return runs != NULL;
    (void)fputs("run", out);
    write_run(result_json, NULL, out);
    int number = 0;
    cJSON_ArrayForEach (run, runs) {
        (void)fprintf(out, "%d", ++number);
        write_run(result_json, run, out);
    }
    return true;
}

bool write_history_csv(const cJSON *result_json, FILE *out) {
    const cJSON *times = json_at(result_json, "history.time"), *item = NULL, *next[MAX_PROBES];
    if (!times || !out)
        return times != NULL;
    int count = 0;
    (void)fputs("time", out);
    cJSON_ArrayForEach (item, json_at(result_json, "history.probes")) {
        if (count == MAX_PROBES)
            break;
        (void)fprintf(out, ",probes.%d", count);
        next[count++] = item->child;
    }
    cJSON_ArrayForEach (item, times) {
        (void)fprintf(out, "\n%s", numeral_of(item->valuedouble).text);
        for (int k = 0; k < count; k++) {
            write_cell(next[k], out);
            next[k] = next[k] ? next[k]->next : NULL;
        }
    }
    (void)fputc('\n', out);
    return true;
}
