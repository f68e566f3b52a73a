#include "client/cli/summary.h"

#include "host/support/text.h"

#include <cjson/cJSON.h>
#include <math.h>
#include <string.h>

static const cJSON *member(const cJSON *object, const char *key) {
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

/* NaN when it is absent or null. */
static double number(const cJSON *object, const char *key) {
    return cJSON_GetNumberValue(member(object, key));
}

static excerpt text(const cJSON *object, const char *key) {
    const char *value = cJSON_GetStringValue(member(object, key));
    return excerpt_of(value ? value : "");
}

__attribute__((format(printf, 3, 4))) static void row(FILE *out, const char *label,
                                                      const char *format, ...) {
    char value[256];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(value, sizeof value, format, arguments);
    va_end(arguments);
    (void)fprintf(out, "  %-25s %s\n", label, value);
}

static void figure(FILE *out, const char *label, double value, int digits, const char *unit) {
    if (!isnan(value))
        row(out, label, "%.*g%s", digits, value, unit);
}

static void temperature(FILE *out, const char *label, double kelvin) {
    if (!isnan(kelvin))
        row(out, label, "%.3f K  (%.3f \u00b0C)", kelvin, kelvin - 273.15);
}

static void print_temperatures(const cJSON *result, FILE *out) {
    (void)fputs("\nTemperature\n", out);
    temperature(out, "lowest", number(member(result, "temperature"), "min"));
    temperature(out, "highest", number(member(result, "temperature"), "max"));
    const cJSON *probe = NULL, *coordinate = NULL;
    cJSON_ArrayForEach (probe, member(result, "probes")) {
        char label[96] = "at ";
        cJSON_ArrayForEach (coordinate, member(probe, "at"))
            text_append(label, sizeof label, "%g%s", 1e3 * coordinate->valuedouble,
                        coordinate->next ? ", " : " mm");
        temperature(out, label, number(probe, "temperature"));
    }
    figure(out, "error estimate", number(member(result, "solver"), "error_estimate"), 2, " K");
}

static void print_heat(const cJSON *result, FILE *out) {
    const cJSON *fin = member(result, "fin"), *flow = NULL;
    (void)fputs("\nHeat flow into the body\n", out);
    cJSON_ArrayForEach (flow, member(result, "heat_flow"))
        figure(out, excerpt_of(flow->string).text, cJSON_GetNumberValue(flow), 4, " W a pitch");
    if (number(result, "heat_source") != 0)
        figure(out, "heat sources", number(result, "heat_source"), 4, " W a pitch");
    figure(out, "energy imbalance", number(result, "energy_imbalance"), 2, "");
    (void)fputs("\nFin\n", out);
    figure(out, "efficiency", 100 * number(fin, "efficiency"), 4, " %");
    figure(out, "effectiveness", number(fin, "effectiveness"), 4, "");
    figure(out, "heat per length of tube", number(fin, "heat_per_length"), 5, " W/m");
    figure(out, "contact temperature drop", number(fin, "contact_temperature_drop"), 4, " K");
}

static void print_solver(const cJSON *result, FILE *out) {
    const cJSON *solver = member(result, "solver"), *mesh = member(result, "mesh");
    const cJSON *timing = member(result, "timing");
    char method[96];
    text_format(method, sizeof method, "%s", text(solver, "method").text);
    if (member(solver, "l"))
        text_append(method, sizeof method, "(%g)", number(solver, "l"));
    (void)fputs("\nSolver\n", out);
    row(out, "mesh", "%.0f nodes, %.0f elements", number(mesh, "nodes"), number(mesh, "elements"));
    row(out, "method", "%s, preconditioner %s", method, text(solver, "preconditioner").text);
    row(out, "ran on", "%s, %g thread%s", text(solver, "backend").text, number(solver, "threads"),
        number(solver, "threads") == 1 ? "" : "s");
    if (member(solver, "device"))
        row(out, "GPU", "%s", text(solver, "device").text);
    else
        row(out, "no GPU, because", "%s", text(solver, "backend_reason").text);
    figure(out, "relative residual", number(solver, "relative_residual"), 2, "");
    figure(out, "largest residual", number(solver, "max_residual"), 2, " W");
    figure(out, "condition number", number(result, "condition_number"), 3, "");
    row(out, "time", "%.3f s (assembly %.3f, set-up %.3f, solve %.3f)", number(timing, "total"),
        number(timing, "assembly"), number(timing, "setup"), number(timing, "solve"));
}

bool print_summary(const char *result_json, FILE *out) {
    cJSON *result = cJSON_Parse(result_json);
    if (!result)
        return false;
    const cJSON *solver = member(result, "solver"), *warning = NULL;
    if (member(result, "name"))
        (void)fprintf(out, "%s: ", text(result, "name").text);
    if (strcmp(text(result, "status").text, "converged") == 0)
        (void)fputs("converged in", out);
    else
        (void)fprintf(out, "NOT CONVERGED (%s) after", text(solver, "reason").text);
    double iterations = number(solver, "iterations");
    (void)fprintf(out, " %.0f iteration%s\n", iterations, iterations == 1 ? "" : "s");
    print_temperatures(result, out);
    print_heat(result, out);
    print_solver(result, out);
    cJSON_ArrayForEach (warning, member(result, "warnings"))
        (void)fprintf(out, "%sWarning: %s\n", warning->prev->next ? "" : "\n",
                      cJSON_GetStringValue(warning));
    cJSON_Delete(result);
    return true;
}
