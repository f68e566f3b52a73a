#include "client/cli/summary.h"

#include "client/cli/command.h"
#include "host/support/json.h"
#include "host/support/rounding.h"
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
    va_list values;
    va_start(values, format);
    text_vformat(value, sizeof value, format, values);
    va_end(values);
    (void)fprintf(out, "  %-25s %s\n", label, value);
}

static void figure(FILE *out, const char *label, double value, int digits, const char *unit) {
    if (!isnan(value))
        row(out, label, "%.*g%s", digits, value, unit);
}

static void temperature(FILE *out, const char *label, double kelvin, double error) {
    if (isnan(error) && !isnan(kelvin))
        row(out, label, "%.3f K  (%.3f \u00b0C)", kelvin, kelvin - 273.15);
    else if (!isnan(kelvin))
        row(out, label, "%s K  (%s \u00b0C)", with_error(kelvin, error).text,
            with_error(kelvin - 273.15, fmax(error, 1e-7 * kelvin)).value);
}

static void print_temperatures(const cJSON *result, FILE *out) {
    const cJSON *times = json_at(result, "history.time.0");
    if (times)
        (void)fprintf(out, "\nTemperature at %g s, after %d steps\n", times->prev->valuedouble,
                      cJSON_GetArraySize(json_at(result, "history.time")) - 1);
    else
        (void)fputs("\nTemperature\n", out);
    const cJSON *errors = member(result, "error"), *of_probe = json_at(errors, "probes.0");
    temperature(out, "lowest", json_number_at(result, "temperature.min"),
                json_number_at(errors, "temperature.min"));
    temperature(out, "highest", json_number_at(result, "temperature.max"),
                json_number_at(errors, "temperature.max"));
    char when[64];
    text_format(when, sizeof when, "peak, at %.6g s", json_number_at(result, "peak.time"));
    temperature(out, when, json_number_at(result, "peak.temperature"),
                json_number_at(errors, "peak.temperature"));
    const cJSON *probe = NULL, *coordinate = NULL;
    cJSON_ArrayForEach (probe, member(result, "probes")) {
        char label[96];
        text_format(label, sizeof label, "at %s", text(probe, "at").text);
        cJSON_ArrayForEach (coordinate, member(probe, "at"))
            text_append(label, sizeof label, "%g%s", 1e3 * coordinate->valuedouble,
                        coordinate->next ? ", " : " mm");
        temperature(out, label, number(probe, "temperature"), number(of_probe, "temperature"));
        of_probe = of_probe ? of_probe->next : NULL;
    }
}

static void print_parts(const cJSON *parts, const char *heading, FILE *out) {
    const cJSON *part = NULL;
    if (parts && parts->child)
        (void)fprintf(out, "\n%-27s %10s %10s %10s\n", heading, "lowest", "mean", "highest");
    cJSON_ArrayForEach (part, parts)
        if (!isnan(number(part, "mean")))
            row(out, excerpt_of(part->string).text, "%10.3f %10.3f %10.3f K", number(part, "min"),
                number(part, "mean"), number(part, "max"));
}

/* Programs rely on the result's own spelling. */
static excerpt flow_unit(const cJSON *result) {
    return member(result, "fin") ? excerpt_of("W per fin pitch") : text(result, "heat_flow_unit");
}

static void print_heat(const cJSON *result, FILE *out) {
    const cJSON *fin = member(result, "fin"), *flow = NULL;
    char watts[32], joules[32];
    text_format(watts, sizeof watts, " %.20s", flow_unit(result).text);
    text_format(joules, sizeof joules, " J%s", watts[1] ? watts + 2 : "");
    (void)fputs("\nHeat flow into the body\n", out);
    const cJSON *errors = json_at(result, "error.heat_flow"),
                *error = errors ? errors->child : NULL;
    cJSON_ArrayForEach (flow, member(result, "heat_flow")) {
        if (cJSON_IsNumber(error) && cJSON_IsNumber(flow))
            row(out, excerpt_of(flow->string).text, "%s%s",
                with_error(flow->valuedouble, cJSON_GetNumberValue(error)).text, watts);
        else
            figure(out, excerpt_of(flow->string).text, cJSON_GetNumberValue(flow), 4, watts);
        error = error ? error->next : NULL;
    }
    if (number(result, "heat_source") != 0)
        figure(out, "heat sources", number(result, "heat_source"), 4, watts);
    figure(out, "being stored", number(result, "storage_rate"), 4, watts);
    if (member(result, "heat_total"))
        (void)fputs("\nHeat since the start\n", out);
    cJSON_ArrayForEach (flow, member(result, "heat_total"))
        figure(out, excerpt_of(flow->string).text, cJSON_GetNumberValue(flow), 4, joules);
    if (number(result, "heat_source_total") != 0)
        figure(out, "heat sources", number(result, "heat_source_total"), 4, joules);
    figure(out, "stored since the start", number(result, "stored_heat"), 4, joules);
    figure(out, "energy imbalance", number(result, "energy_imbalance"), 2, "");
    if (fin)
        (void)fputs("\nFin\n", out);
    figure(out, "efficiency", 100 * number(fin, "efficiency"), 4, " %");
    figure(out, "effectiveness", number(fin, "effectiveness"), 4, "");
    figure(out, "heat per length of tube", number(fin, "heat_per_length"), 5, " W/m");
    figure(out, "contact temperature drop", number(fin, "contact_temperature_drop"), 4, " K");
    temperature(out, "root", number(fin, "root_temperature"), NAN);
    temperature(out, "tip", number(fin, "tip_temperature"), NAN);
}

static void print_radiation(const cJSON *result, FILE *out) {
    const cJSON *item = NULL;
    bool has_heading = false;
    cJSON_ArrayForEach (item, member(result, "surfaces")) {
        if (!(fabs(number(item, "radiation")) > 0))
            continue;
        if (!has_heading)
            (void)fprintf(out, "\n%-27s %10s %10s\n", "Heat into the body", "radiated",
                          "convected");
        has_heading = true;
        row(out, excerpt_of(item->string).text, "%10.4g %10.4g %s", number(item, "radiation"),
            number(item, "convection"), flow_unit(result).text);
    }
    if (member(result, "view_factors"))
        (void)fputs("\nView factors\n", out);
    cJSON_ArrayForEach (item, member(result, "view_factors"))
        row(out, text(item, "from").text, "%.4f to %s", number(item, "factor"),
            cJSON_IsNull(member(item, "to")) ? "the surroundings" : text(item, "to").text);
}

static void print_films(const cJSON *result, FILE *out) {
    const cJSON *film = NULL;
    cJSON_ArrayForEach (film, member(result, "films")) {
        (void)fprintf(out, "\nFilm %s, by %s\n", excerpt_of(film->string).text,
                      text(film, "correlation").text);
        figure(out, "h", number(film, "h"), 4, " W/(m2 K)");
        if (cJSON_GetArraySize(member(film, "correlations")) > 1)
            row(out, "correlations differ by", "%.0f %%", 100 * number(film, "spread"));
        row(out, "Reynolds, Prandtl", "%.0f, %.3g", number(film, "reynolds"),
            number(film, "prandtl"));
        if (!member(result, "rating"))
            figure(out, "pressure drop", number(film, "pressure_drop"), 4, " Pa");
        figure(out, "pressure gradient", number(film, "pressure_gradient"), 4, " Pa/m");
    }
}

static void print_rating(const cJSON *rating, FILE *out) {
    const cJSON *item = NULL;
    int index = 0;
    (void)fputs("\nCoil\n", out);
    row(out, "duty", "%.4g kW  (%.4g to %.4g kW, by the correlations that apply)",
        number(rating, "duty") / 1e3, json_number_at(rating, "duty_range.0") / 1e3,
        json_number_at(rating, "duty_range.1") / 1e3);
    figure(out, "effectiveness", 100 * number(rating, "effectiveness"), 3, " %");
    temperature(out, "outlet inside", json_number_at(rating, "outlet.inside"), NAN);
    temperature(out, "outlet outside", json_number_at(rating, "outlet.outside"), NAN);
    figure(out, "pressure drop inside", json_number_at(rating, "pressure_drop.inside") / 1e3, 3,
           " kPa");
    figure(out, "pressure drop outside", json_number_at(rating, "pressure_drop.outside"), 4, " Pa");
    (void)fputs("\n  row  pass   duty, kW        outside, K         inside, K   hottest metal, K\n",
                out);
    cJSON_ArrayForEach (item, member(rating, "rows"))
        (void)fprintf(out, "  %3d  %4.0f %10.4g  %6.1f to %6.1f  %6.1f to %6.1f %18.1f\n", ++index,
                      number(item, "pass"), number(item, "duty") / 1e3,
                      json_number_at(item, "outside.inlet"), json_number_at(item, "outside.outlet"),
                      json_number_at(item, "inside.inlet"), json_number_at(item, "inside.outlet"),
                      number(item, "hottest_metal"));
    (void)fprintf(out, "\nWhat follows is one pitch of row %.0f, where its metal is hottest.\n",
                  number(rating, "hottest_row"));
}

static void print_error(const cJSON *result, FILE *out) {
    const cJSON *error = member(result, "error"), *parts = member(error, "parts");
    (void)fputs("\nError\n", out);
    if (error)
        row(out, "in all", "%.2g of the span or the largest flow", number(error, "relative"));
    if (error)
        row(out, "of which", "mesh %.0f%%, time steps %.0f%%, iteration %.0f%%",
            100 * number(parts, "mesh"), 100 * number(parts, "time"),
            100 * number(parts, "iteration"));
    else
        row(out, "in all", "not estimated; report.error or accuracy asks for it");
    figure(out, "iteration error estimate", json_number_at(result, "solver.error_estimate"), 2,
           " K");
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
    figure(out, "Newton iterations", number(solver, "newton_iterations"), 9, "");
    figure(out, "relative residual", number(solver, "relative_residual"), 2, "");
    figure(out, "largest residual", number(solver, "max_residual"), 2, " W");
    figure(out, "condition number", number(result, "condition_number"), 3, "");
    row(out, "time", "%.3f s (assembly %.3f, set-up %.3f, solve %.3f)", number(timing, "total"),
        number(timing, "assembly"), number(timing, "setup"), number(timing, "solve"));
}

static void print_solution(const cJSON *result, FILE *out) {
    (void)fputs("\nSolution\n", out);
    figure(out, "least entry", json_number_at(result, "solution.min"), 8, "");
    figure(out, "greatest entry", json_number_at(result, "solution.max"), 8, "");
    figure(out, "error estimate", json_number_at(result, "solver.error_estimate"), 2, "");
}

static void print_run(const cJSON *run, int index, FILE *out) {
    const cJSON *solver = member(run, "solver"), *flow = json_at(run, "heat_flow");
    char label[160];
    text_format(label, sizeof label, "%s", text(solver, "method").text);
    if (member(solver, "l"))
        text_append(label, sizeof label, "(%g)", number(solver, "l"));
    text_append(label, sizeof label, " + %s", text(solver, "preconditioner").text);
    if (member(run, "value"))
        text_format(label, sizeof label, cJSON_IsString(member(run, "value")) ? "%s" : "%s%.7g",
                    text(run, "value").text, number(run, "value"));
    (void)fprintf(out, "  %3d  %-26s", index, label);
    if (json_at(run, "error.detail")) {
        (void)fprintf(out, " failed: %s\n", cJSON_GetStringValue(json_at(run, "error.detail")));
        return;
    }
    const cJSON *rating = member(run, "rating");
    if (rating) {
        (void)fprintf(
            out, " %10.4g %10.2f %10.2f %10.4g %10.2f\n", number(rating, "duty") / 1e3,
            json_number_at(rating, "outlet.inside"), json_number_at(rating, "outlet.outside"),
            json_number_at(rating, "pressure_drop.outside"), number(rating, "hottest_metal"));
        return;
    }
    (void)fprintf(out, " %9.0f %10.0f %9.3f %12.7g %12.6g  %s\n", json_number_at(run, "mesh.nodes"),
                  number(solver, "iterations"), json_number_at(run, "timing.total"),
                  json_number_at(run, flow ? "temperature.max" : "solution.max"),
                  cJSON_GetNumberValue(flow ? flow->child : NULL), text(solver, "reason").text);
}

static void print_limits(const cJSON *limits, const char *unit, FILE *out) {
    const cJSON *item = NULL;
    int index = 0;
    cJSON_ArrayForEach (item, limits) {
        char label[96];
        text_format(label, sizeof label, item->string ? "%s" : "%sprobe %d",
                    item->string ? excerpt_of(item->string).text : "", index++);
        row(out, label,
            isnan(number(item, "order")) ? "%.7g \u00b1 %.2g %s"
                                         : "%.7g \u00b1 %.2g %s  (order %.2f)",
            number(item, "value"), number(item, "error"), unit, number(item, "order"));
    }
}

static void print_study(const cJSON *result, FILE *out) {
    const cJSON *run = NULL, *flows = member(result, "heat_flow"),
                *limits = member(result, "extrapolated");
    int index = 0;
    if (member(result, "rating"))
        (void)fprintf(out, "\n  run  %-26s %10s %10s %10s %10s %10s\n", "", "duty, kW", "inside, K",
                      "outside, K", "drop, Pa", "metal, K");
    else
        (void)fprintf(out, "\n  run  %-26s %9s %10s %9s %12s %12.12s  stop\n", "", "nodes",
                      "iterations", "seconds", "highest",
                      flows && flows->child ? excerpt_of(flows->child->string).text : "");
    cJSON_ArrayForEach (run, member(result, "runs"))
        print_run(run, ++index, out);
    if (limits)
        (void)fputs("\nExtrapolated to a mesh of no size\n", out);
    print_limits(member(limits, "heat_flow"), text(result, "heat_flow_unit").text, out);
    print_limits(member(limits, "probes"), "K", out);
    if (!isnan(json_number_at(result, "fit.value")))
        (void)fprintf(out, "\nThe target is met at %.7g, in SI.\n",
                      json_number_at(result, "fit.value"));
    (void)fprintf(out, "\nWhat follows is run %.0f.\n", number(result, "run"));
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
    if (member(result, "runs"))
        print_study(result, out);
    if (member(result, "rating"))
        print_rating(member(result, "rating"), out);
    if (member(result, "solution")) {
        print_solution(result, out);
    } else {
        print_temperatures(result, out);
        print_parts(member(result, "regions"), "Materials", out);
        print_parts(member(result, "surfaces"), "Boundaries", out);
        print_heat(result, out);
        print_films(result, out);
        print_radiation(result, out);
        print_error(result, out);
    }
    print_solver(result, out);
    cJSON_ArrayForEach (warning, member(result, "warnings"))
        (void)fprintf(out, "%sWarning: %s\n", warning->prev->next ? "" : "\n",
                      cJSON_GetStringValue(warning));
    cJSON_Delete(result);
    return true;
}

/* A run of a study may have warnings of its own. */
int exit_code_of(const char *result_json, bool strict) {
    cJSON *result = cJSON_Parse(result_json ? result_json : "");
    const cJSON *run = NULL;
    bool has_warnings = json_at(result, "warnings.0") != NULL;
    cJSON_ArrayForEach (run, member(result, "runs"))
        has_warnings |= json_at(run, "warnings.0") != NULL;
    const excerpt status = text(result, "status");
    cJSON_Delete(result);
    if (!*status.text)
        return EXIT_FAILED;
    return strcmp(status.text, "converged") == 0 && !(strict && has_warnings) ? EXIT_CONVERGED
                                                                              : EXIT_NOT_CONVERGED;
}
