/* One page that needs no other file, no script and no network. */
#include "server/report/html.h"

#include "host/version.h"

#include <string.h>

static const char head[] =
    "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" "
    "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n<style>\n"
    "body{font:14px/1.45 system-ui,sans-serif;color:#1c1b1a;background:#fff;max-width:52rem;"
    "margin:2rem auto;padding:0 1rem}\n"
    "h1{font-size:1.5rem;margin:0}h2{font-size:1.15rem;margin:1.8rem 0 .4rem;"
    "border-bottom:2px solid #b43c0b}h3{font-size:1rem;margin:1.1rem 0 .2rem}\n"
    "h1,li,td:first-child{overflow-wrap:anywhere}h2,h3{break-after:avoid}\n"
    "tr,figure{break-inside:avoid}section{overflow-x:auto}\n"
    "table{width:100%;border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
    "th,td{text-align:right;padding:.2rem .4rem;border-bottom:1px solid #dcd9d3}\n"
    "th{color:#63605b;font-weight:500;font-size:.8rem}\n"
    "th:first-child,td:first-child{text-align:left;min-width:2rem}\n"
    "figure{margin:1rem 0;text-align:center}img,svg{max-width:100%}\n"
    "figcaption,.faint{color:#63605b}.bad{color:#b3261e;font-weight:600}\n"
    "@media print{body{margin:0;font-size:10pt}section{overflow:visible}}\n</style>\n";

void write_escaped(const char *text, FILE *out) {
    for (; text && *text; text++)
        if (strchr("<>&\"'", *text))
            (void)fprintf(out, "&#%d;", *text);
        else
            (void)fputc(*text, out);
}

static void write_element(const char *tag, const char *text, FILE *out) {
    (void)fprintf(out, "<%s>", tag);
    write_escaped(text, out);
    (void)fprintf(out, "</%s>", tag);
}

static void write_row(const char *tag, const cJSON *cells, FILE *out) {
    const cJSON *item = NULL;
    (void)fputs("<tr>", out);
    cJSON_ArrayForEach (item, cells)
        write_element(tag, cJSON_GetStringValue(item), out);
    (void)fputs("</tr>\n", out);
}

static void write_tables(const cJSON *tables, bool with_titles, FILE *out) {
    const cJSON *table = NULL, *row = NULL;
    cJSON_ArrayForEach (table, tables) {
        (void)fputs("<section>", out);
        if (with_titles)
            write_element("h3", cJSON_GetStringValue(json_at(table, "title")), out);
        (void)fputs("<table><thead>", out);
        write_row("th", json_at(table, "columns"), out);
        (void)fputs("</thead><tbody>\n", out);
        cJSON_ArrayForEach (row, json_at(table, "rows"))
            write_row("td", row, out);
        (void)fputs("</tbody></table></section>\n", out);
    }
}

static void write_verdict(const cJSON *result_json, FILE *out) {
    const char *status = cJSON_GetStringValue(json_at(result_json, "status"));
    const cJSON *item = json_at(result_json, "warnings.0"),
                *time = json_at(result_json, "history.time.0");
    (void)fputs(
        status && strcmp(status, "converged") == 0
            ? "<p>The solve converged. "
            : "<p><span class=\"bad\">The solve did not converge, so these figures cannot be "
              "trusted.</span> ",
        out);
    (void)fputs(json_at(result_json, "error")
                    ? "A figure's ± is the estimated error of the mesh, the time steps and the "
                      "iteration. It leaves out the uncertainty of the inputs."
                    : "The error of the mesh was not estimated.",
                out);
    if (time)
        (void)fprintf(out, " Unless they say otherwise, the figures are for the end, at %g s.",
                      time->prev->valuedouble);
    if (json_at(result_json, "run"))
        (void)fprintf(out, " Apart from the table of runs, they are those of run %.0f.",
                      json_number_at(result_json, "run"));
    (void)fputs(item ? "</p>\n<h2>Warnings</h2><ul>" : " There were no warnings.</p>\n", out);
    for (; item; item = item->next) {
        write_element("li", cJSON_GetStringValue(item), out);
        (void)fputs(item->next ? "\n" : "</ul>\n", out);
    }
}

bool write_report(const report *r, FILE *out, fault *f) {
    const char *name = cJSON_GetStringValue(json_at(r->document, "name"));
    bool failed = false;
    const json root = json_start(&failed), results = json_array(root, "results"),
               inputs = json_array(root, "inputs");
    add_result_tables(results, r->document, r->result_json, r->system);
    add_input_tables(inputs, r->document, r->bundle, is_planar_result(r->result_json), r->system);
    name = name && *name ? name : "A heat conduction problem";
    (void)fputs(head, out);
    write_element("title", name, out);
    (void)fputs("</head><body>\n", out);
    write_element("h1", name, out);
    (void)fputs("\n<p class=\"faint\">Report by krytherm " KRYTHERM_VERSION "</p>\n", out);
    write_verdict(r->result_json, out);
    const bool ok = (!failed || OUT_OF_MEMORY(f)) && write_pictures(r, out, f);
    write_charts(r, out);
    (void)fputs("<h2>Results</h2>\n", out);
    write_tables(results.node, true, out);
    (void)fputs("<h2>Inputs</h2>\n", out);
    write_tables(inputs.node, false, out);
    (void)fputs("</body></html>\n", out);
    cJSON_Delete(root.node);
    return ok;
}
