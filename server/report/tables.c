#include "server/report/tables.h"

#include "host/support/rounding.h"
#include "host/support/text.h"

static double to_five_digits(double value) {
    const double last_place = pow(10, floor(log10(fabs(value))) - 4);
    return last_place * round(value / last_place);
}

figure_text figure_in(shown_unit unit, double si, double error) {
    const double value = in_unit(si, unit);
    figure_text out = {"–"};
    if (!isfinite(value))
        return out;
    if (isfinite(error))
        text_format(out.text, sizeof out.text, "%s",
                    with_error(value, fmax(error, 1e-7 * fabs(si)) / unit.scale).text);
    else if (fabs(value) >= 1e5 && fabs(value) < 1e12)
        text_format(out.text, sizeof out.text, "%.0f", *unit.name ? to_five_digits(value) : value);
    else
        text_format(out.text, sizeof out.text, "%.5g", value + 0.0);
    return out;
}

json add_table(json tables, const char *title, const char *const *headings) {
    const json table = json_object(tables, NULL);
    json_text(table, "title", title);
    for (json columns = json_array(table, "columns"); *headings; headings++)
        json_text(columns, NULL, *headings);
    return json_array(table, "rows");
}
