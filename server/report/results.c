/* A result as tables. A figure is a row of this file's own tables, and a dotted path. */
#include "host/support/text.h"
#include "server/report/tables.h"

#include <string.h>

/* A * in a path stands for the row. One before a unit makes it for the modelled extent. */
typedef struct {
    const char *label, *path, *unit;
    const char *over; /* the path of a divisor, or NULL */
} figure;

#define FIGURES(...) ((const figure[]){__VA_ARGS__, {0}})
/* clang-format off */
#define FIGURE(words, where, measure) {.label = (words), .path = (where), .unit = (measure)}
#define SIDES(words, before, after, measure) \
    FIGURE(words " inside", before "inside" after, measure), \
    FIGURE(words " outside", before "outside" after, measure)
#define LIMITS(of, measure, of_error) \
    FIGURE("Extrapolated", of ".*.value", measure), \
    FIGURE("Error of the finest mesh", of ".*.error", of_error), \
    FIGURE("Observed order", of ".*.order", "")
#define TEMPERATURES(of) \
    FIGURE("Lowest", of ".*.min", "K"), FIGURE("Mean", of ".*.mean", "K"), \
    FIGURE("Highest", of ".*.max", "K")

/* With `rows`, there is a row for each member of that, and a column for each figure. */
static const struct layout {
    const char *title, *rows, *row_heading;
    const figure *figures;
} layouts[] = {
    {"Heat flows with cells of no size", "extrapolated.heat_flow", "Boundary",
        FIGURES(LIMITS("extrapolated.heat_flow", "*W", "*W"))},
    {"Extremes with cells of no size", "extrapolated.temperature", "Extreme",
        FIGURES(LIMITS("extrapolated.temperature", "K", "dK"))},
    {"Probes with cells of no size", "extrapolated.probes", "Probe",
        FIGURES(LIMITS("extrapolated.probes", "K", "dK"))},
    {"Coil", NULL, NULL, FIGURES(
        FIGURE("Duty", "rating.duty", "kW"),
        FIGURE("Least duty, by the correlations that apply", "rating.duty_range.0", "kW"),
        FIGURE("Greatest duty, likewise", "rating.duty_range.1", "kW"),
        FIGURE("Effectiveness", "rating.effectiveness", "%"),
        FIGURE("Conductance UA", "rating.conductance", "W/K"),
        SIDES("Outlet", "rating.outlet.", "", "K"),
        SIDES("Mass flow", "rating.mass_flow.", "", "kg/s"),
        SIDES("Pressure drop", "rating.pressure_drop.", "", "Pa"),
        FIGURE("Hottest metal", "rating.hottest_metal", "K"),
        FIGURE("Its row, of which the other tables show one pitch", "rating.hottest_row", ""))},
    {"Rows of the coil", "rating.rows", "Row", FIGURES(
        FIGURE("Pass", "rating.rows.*.pass", ""),
        FIGURE("Duty", "rating.rows.*.duty", "kW"),
        SIDES("Inlet", "rating.rows.*.", ".inlet", "K"),
        SIDES("Outlet", "rating.rows.*.", ".outlet", "K"),
        SIDES("h", "rating.rows.*.", ".h", "W/(m2 K)"),
        FIGURE("Hottest metal", "rating.rows.*.hottest_metal", "K"),
        FIGURE("Fin efficiency", "rating.rows.*.fin_efficiency", "%"))},
    {"Temperatures", NULL, NULL, FIGURES(
        FIGURE("Peak over the whole time", "peak.temperature", "K"),
        FIGURE("Time of the peak", "peak.time", "s"),
        FIGURE("Highest", "temperature.max", "K"),
        FIGURE("Lowest", "temperature.min", "K"))},
    {"Solution", NULL, NULL, FIGURES(
        FIGURE("Greatest entry", "solution.max", ""),
        FIGURE("Least entry", "solution.min", ""))},
    {"Probes", "probes", "Probe", FIGURES(
        FIGURE("At", "probes.*.at", "mm"),
        FIGURE("Temperature", "probes.*.temperature", "K"))},
    {"Heat into the body", "heat_flow", "Boundary", FIGURES(
        FIGURE("Heat flow", "heat_flow.*", "*W"),
        {"Mean heat flux", "heat_flow.*", "W/m2", "surfaces.*.area"},
        FIGURE("By convection", "surfaces.*.convection", "*W"),
        FIGURE("By radiation", "surfaces.*.radiation", "*W"),
        FIGURE("Since the start", "heat_total.*", "*J"))},
    {"Energy balance", NULL, NULL, FIGURES(
        FIGURE("Heat released inside", "heat_source", "*W"),
        FIGURE("Heat being stored", "storage_rate", "*W"),
        FIGURE("Released since the start", "heat_source_total", "*J"),
        FIGURE("Stored since the start", "stored_heat", "*J"),
        FIGURE("Share that is unaccounted for", "energy_imbalance", ""))},
    {"Surfaces", "surfaces", "Boundary", FIGURES(
        TEMPERATURES("surfaces"), FIGURE("Area", "surfaces.*.area", "*m2"))},
    {"Regions", "regions", "Material", FIGURES(
        TEMPERATURES("regions"), FIGURE("Volume", "regions.*.volume", "*m3"))},
    {"Fin", NULL, NULL, FIGURES(
        FIGURE("Efficiency", "fin.efficiency", "%"),
        FIGURE("Effectiveness", "fin.effectiveness", ""),
        FIGURE("Heat for a length of tube", "fin.heat_per_length", "W/m"),
        FIGURE("Drop across the layer", "fin.contact_temperature_drop", "dK"),
        FIGURE("Root temperature", "fin.root_temperature", "K"),
        FIGURE("Tip temperature", "fin.tip_temperature", "K"))},
    {"Films", "films", "Side", FIGURES(
        FIGURE("h", "films.*.h", "W/(m2 K)"),
        FIGURE("Correlation", "films.*.correlation", ""),
        FIGURE("Spread of the correlations", "films.*.spread", "%"),
        FIGURE("Reynolds", "films.*.reynolds", ""),
        FIGURE("Prandtl", "films.*.prandtl", ""),
        FIGURE("Velocity", "films.*.velocity", "m/s"),
        FIGURE("Pressure drop", "films.*.pressure_drop", "Pa"))},
    {"View factors", "view_factors", "Pair", FIGURES(
        FIGURE("From", "view_factors.*.from", ""),
        FIGURE("To", "view_factors.*.to", ""),
        FIGURE("Factor", "view_factors.*.factor", ""))},
    {"Error and solver", NULL, NULL, FIGURES(
        FIGURE("Error, of the span or the largest heat flow", "error.relative", "%"),
        FIGURE("Error of the iteration", "solver.error_estimate", "dK"),
        FIGURE("Relative residual", "solver.relative_residual", ""),
        FIGURE("Condition number", "condition_number", ""),
        FIGURE("Nodes", "mesh.nodes", ""),
        FIGURE("Method", "solver.method", ""),
        FIGURE("Preconditioner", "solver.preconditioner", ""),
        FIGURE("Iterations", "solver.iterations", ""),
        FIGURE("Stopped for", "solver.reason", ""),
        FIGURE("Ran on", "solver.backend", ""),
        FIGURE("Time", "timing.total", "s"))},
};
/* clang-format on */

typedef struct {
    json tables;
    const cJSON *result_json;
    unit_system system;
} sheet;

typedef struct {
    char text[600];
} words;

bool is_planar_result(const cJSON *result_json) {
    const char *unit = cJSON_GetStringValue(json_at(result_json, "heat_flow_unit"));
    return unit && strcmp(unit, "W/m") == 0;
}

static shown_unit unit_of(const sheet *s, const figure *what, words *name) {
    const bool is_of_extent = *what->unit == '*';
    words key;
    text_format(key.text, sizeof key.text, "%s%s", what->unit + is_of_extent,
                is_of_extent && is_planar_result(s->result_json) ? "/m" : "");
    shown_unit unit = unit_for(key.text, s->system);
    text_format(name->text, sizeof name->text, "%s%s", unit.name,
                is_of_extent && json_at(s->result_json, "fin") ? " per fin pitch" : "");
    unit.name = name->text;
    return unit;
}

static const cJSON *look_up(const sheet *s, const char *within, const char *path, const char *row) {
    const int before = (int)strcspn(path, "*");
    words whole;
    text_format(whole.text, sizeof whole.text, "%s%.*s%s%s", within, before, path,
                path[before] ? row : "", path + before + (path[before] != '\0'));
    const cJSON *found = json_at(s->result_json, whole.text);
    return cJSON_IsNull(found) ? NULL : found;
}

static words text_of(const sheet *s, const figure *what, const char *row, shown_unit unit) {
    const cJSON *value = look_up(s, "", what->path, row);
    const double over = what->over ? cJSON_GetNumberValue(look_up(s, "", what->over, row)) : 1,
                 error = cJSON_GetNumberValue(look_up(s, "error.", what->path, row));
    words out = {""};
    if (cJSON_IsString(value))
        text_format(out.text, sizeof out.text, "%s", cJSON_GetStringValue(value));
    else if (!cJSON_IsArray(value))
        text_format(out.text, sizeof out.text, "%s",
                    figure_in(unit, cJSON_GetNumberValue(value) / over, error / over).text);
    for (const cJSON *item = value && cJSON_IsArray(value) ? value->child : NULL; item;
         item = item->next)
        text_append(out.text, sizeof out.text, "%s%s%s",
                    figure_in(unit, cJSON_GetNumberValue(item), NAN).text, item->next ? "; " : " ",
                    item->next ? "" : unit.name);
    return out;
}

static void add_list(const sheet *s, const struct layout *layout) {
    json rows = {0};
    for (const figure *what = layout->figures; what->label; what++) {
        if (!look_up(s, "", what->path, ""))
            continue;
        if (!rows.failed)
            rows = add_table(s->tables, layout->title, (const char *[]){"Figure", "Value", NULL});
        words name, value = text_of(s, what, "", unit_of(s, what, &name));
        text_append(value.text, sizeof value.text, "%s%s", *name.text ? " " : "", name.text);
        const json row = json_array(rows, NULL);
        json_text(row, NULL, what->label);
        json_text(row, NULL, value.text);
    }
}

static words key_of(const cJSON *member, int index) {
    words key;
    if (member->string)
        text_format(key.text, sizeof key.text, "%s", member->string);
    else
        text_format(key.text, sizeof key.text, "%d", index);
    return key;
}

static bool is_in_any_row(const sheet *s, const figure *what, const cJSON *member) {
    for (int k = 0; member && k < MOST_ROWS; member = member->next, k++)
        if (look_up(s, "", what->over ? what->over : what->path, key_of(member, k).text))
            return true;
    return false;
}

static void add_grid(const sheet *s, const struct layout *layout) {
    enum { MOST_COLUMNS = 16 };
    const cJSON *all = json_at(s->result_json, layout->rows), *first = all ? all->child : NULL;
    const figure *shown[MOST_COLUMNS];
    words names[MOST_COLUMNS], labels[MOST_COLUMNS];
    shown_unit units[MOST_COLUMNS];
    const char *headings[MOST_COLUMNS + 2] = {layout->row_heading};
    int count = 0;
    for (const figure *what = layout->figures; what->label && count < MOST_COLUMNS; what++) {
        if (!is_in_any_row(s, what, first))
            continue;
        units[count] = unit_of(s, what, &names[count]);
        const bool has_unit = *names[count].text && !strstr(what->path, ".at");
        text_format(labels[count].text, sizeof labels[count].text, "%s%s%s", what->label,
                    has_unit ? ", " : "", has_unit ? names[count].text : "");
        headings[count + 1] = labels[count].text;
        shown[count++] = what;
    }
    if (count == 0)
        return;
    const json rows = add_table(s->tables, layout->title, headings);
    for (int k = 0; first && k < MOST_ROWS; first = first->next, k++) {
        const json row = json_array(rows, NULL);
        const words name = key_of(first, k + 1);
        json_text(row, NULL, strcmp(name.text, "*") == 0 ? "all others" : name.text);
        for (int c = 0; c < count; c++)
            json_text(row, NULL, text_of(s, shown[c], key_of(first, k).text, units[c]).text);
    }
}

static void add_study(const sheet *s, const cJSON *document) {
    enum { MOST_FLOWS = 4 };
    const varied_input varied = varied_by(document, s->result_json);
    figure columns[16] = {
        FIGURE(varied.label, "runs.*.value", varied.unit), FIGURE("Status", "runs.*.status", ""),
        FIGURE("Nodes", "runs.*.mesh.nodes", ""), FIGURE("Duty", "runs.*.rating.duty", "kW"),
        FIGURE("Highest", "runs.*.temperature.max", "K")};
    words labels[MOST_FLOWS], paths[MOST_FLOWS];
    int count = 5;
    const cJSON *flows = json_at(s->result_json, "heat_flow"), *flow = flows ? flows->child : NULL;
    for (int k = 0; flow && k < MOST_FLOWS; flow = flow->next, k++) {
        text_format(labels[k].text, sizeof labels[k].text, "Heat in: %s", flow->string);
        text_format(paths[k].text, sizeof paths[k].text, "runs.*.heat_flow.%s", flow->string);
        columns[count++] = (figure)FIGURE(labels[k].text, paths[k].text, "*W");
    }
    if (json_at(document, "study.solvers")) {
        columns[count++] = (figure)FIGURE("Method", "runs.*.solver.method", "");
        columns[count++] = (figure)FIGURE("Preconditioner", "runs.*.solver.preconditioner", "");
        columns[count++] = (figure)FIGURE("Time", "runs.*.timing.total", "s");
    }
    columns[count] = (figure)FIGURE("Refused because", "runs.*.error.detail", "");
    add_list(s,
             &(struct layout){.title = "Fit",
                              .figures = FIGURES(FIGURE(varied.label, "fit.value", varied.unit))});
    add_grid(s, &(struct layout){"Runs", "runs", "Run", columns});
}

void add_result_tables(json tables, const cJSON *document, const cJSON *result_json,
                       unit_system system) {
    const sheet s = {tables, result_json, system};
    if (json_at(result_json, "runs"))
        add_study(&s, document);
    for (size_t k = 0; k < sizeof layouts / sizeof *layouts; k++)
        (layouts[k].rows ? add_grid : add_list)(&s, &layouts[k]);
}
