#include "server/exports/export.h"

#include <stdlib.h>
#include <string.h>

#define CSV "text/csv; charset=utf-8"
#define JSON "application/json"

static const export_type types[] = {
    {"document", JSON, export_part, .is_input = true},
    {"file", "application/octet-stream", export_part, .is_input = true},
    {"result", JSON, export_result, .is_copy = true},
    {"runs.csv", CSV, export_table, .is_attachment = true},
    {"history.csv", CSV, export_table, .is_attachment = true},
    {"field.vtu", "application/xml", export_field, .is_attachment = true},
    {"field.csv", CSV, export_field, .is_attachment = true},
    {"field.mtx", "text/plain", export_field, .is_attachment = true},
    {"matrix.mtx", "text/plain", export_field, .is_attachment = true},
    {"rhs.mtx", "text/plain", export_field, .is_attachment = true},
    {"view", JSON, export_view, .is_attachment = false},
    {"surface", JSON, export_triangles, .is_attachment = false},
    {"cut", JSON, export_triangles, .is_attachment = false},
    {"line", JSON, export_line, .is_attachment = false},
    {"tables", JSON, export_tables, .is_input = true},
    {"report.html", "text/html; charset=utf-8", export_report, .is_attachment = true},
};

const export_type *export_named(const char *name) {
    for (size_t k = 0; k < sizeof types / sizeof *types; k++)
        if (strcmp(name, types[k].name) == 0)
            return &types[k];
    return NULL;
}

static const char *after(const char *text) {
    return text + strlen(text) + 1;
}

bool order_add_argument(export_order *wanted, const char *name, const char *value) {
    size_t used = 0;
    while (wanted->arguments[used])
        used = (size_t)(after(after(wanted->arguments + used)) - wanted->arguments);
    const size_t name_size = strlen(name) + 1, value_size = strlen(value) + 1;
    if (used + name_size + value_size >= sizeof wanted->arguments)
        return false;
    if (*name)
        memcpy(mempcpy(wanted->arguments + used, name, name_size), value, value_size);
    return true;
}

const char *order_argument(const export_order *wanted, const char *name) {
    for (const char *at = wanted->arguments; *at; at = after(after(at)))
        if (strcasecmp(at, name) == 0)
            return after(at);
    return "";
}

bool write_json(char *text, FILE *out, fault *f) {
    if (!text)
        return OUT_OF_MEMORY(f);
    (void)fprintf(out, "%s\n", text);
    free(text);
    return true;
}
