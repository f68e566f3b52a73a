#include "server/report/csv_units.h"

#include "host/study/study.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    FILE *out;
    unit_system system;
    csv_subject subject;
    bool is_quoted, is_past_headings;
    byte_list cell;
    LIST(shown_unit) columns;
    size_t column;
} converter;

static const char *unit_of_column(const char *heading, csv_subject subject) {
    static const char *const columns[][2] = {{"[xyzr]", "m"},
                                             {"heat_flux_?", "W/m2"},
                                             {"time", "s"},
                                             {"timing.*", "s"},
                                             {"probes.*", "K"},
                                             {"solver.error_estimate", "dK"},
                                             {"films.*.h", "W/(m2 K)"},
                                             {"fin.heat_per_length", "W/m"}};
    for (size_t k = 0; k < sizeof columns / sizeof *columns; k++)
        if (fnmatch(columns[k][0], heading, 0) == 0)
            return columns[k][1];
    if (subject.value_unit && strcmp(heading, "value") == 0)
        return subject.value_unit;
    const quantity *kind = kind_of_output(heading + (*heading == '"'));
    return subject.is_planar && kind == &quantity_power ? "W/m" : kind->si_unit;
}

static bool write_heading(converter *c, const char *heading) {
    const shown_unit unit = unit_for(unit_of_column(heading, c->subject), c->system);
    const bool is_quoted = *heading == '"';
    if (*unit.name)
        (void)fprintf(c->out, "%.*s [%s]%s", (int)strlen(heading) - is_quoted, heading, unit.name,
                      is_quoted ? "\"" : "");
    else
        (void)fputs(heading, c->out);
    return LIST_PUSH(&c->columns, unit);
}

static void write_value(const converter *c, const char *text) {
    const shown_unit *unit = c->column < c->columns.count ? &c->columns.item[c->column] : NULL;
    char *end = NULL;
    const double value = unit && (unit->scale != 1 || unit->zero != 0) ? strtod(text, &end) : 0;
    if (end && end != text && !*end)
        (void)fprintf(c->out, "%.12g", in_unit(value, *unit));
    else
        (void)fputs(text, c->out);
}

static bool end_cell(converter *c, char separator) {
    const char *text = c->cell.count > 0 ? c->cell.item : "";
    if (c->is_past_headings)
        write_value(c, text);
    else if (!write_heading(c, text))
        return false;
    (void)fputc(separator, c->out);
    c->cell.count = 0;
    c->column = separator == ',' ? c->column + 1 : 0;
    c->is_past_headings |= separator == '\n';
    return true;
}

static ssize_t convert(void *context, const char *text, size_t length) {
    converter *c = context;
    for (const char *at = text; at < text + length; at++) {
        c->is_quoted ^= *at == '"';
        const bool separates = !c->is_quoted && (*at == ',' || *at == '\n');
        if (!(separates ? end_cell(c, *at) : bytes_append(&c->cell, at, 1)))
            return 0;
    }
    return (ssize_t)length;
}

static int close_converter(void *context) {
    converter *c = context;
    free(c->cell.item);
    free(c->columns.item);
    free(c);
    return 0;
}

FILE *open_csv_with_units(FILE *out, unit_system system, csv_subject subject) {
    converter *c = malloc(sizeof *c);
    if (!c)
        return NULL;
    *c = (converter){.out = out, .system = system, .subject = subject};
    FILE *stream =
        fopencookie(c, "w", (cookie_io_functions_t){.write = convert, .close = close_converter});
    if (!stream)
        free(c);
    return stream;
}
