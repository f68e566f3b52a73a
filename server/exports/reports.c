/* A job in words: its tables, and the report that holds them. */
#include "host/output/files.h"
#include "host/problem/document.h"
#include "server/exports/export.h"
#include "server/report/html.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    byte_list bundle;
    cJSON *document, *result_json; /* the last is NULL until there is a result */
    unit_system system;
} job_contents;

static bool read_result(const job_source *from, cJSON **tree, fault *f) {
    byte_list text = {0};
    const bool read = from->read(from->context, "result", 0, SIZE_MAX, &text, f);
    *tree = read && text.count > 0 ? cJSON_Parse(text.item) : NULL;
    free(text.item);
    return read && (*tree || text.count == 0 || OUT_OF_MEMORY(f));
}

/* The bundle may hold a large mesh, so it is read only `with_inputs`. */
static bool read_contents(const export_order *wanted, const job_source *from, bool with_inputs,
                          job_contents *all, fault *f) {
    *all = (job_contents){0};
    if (!read_unit_system(order_argument(wanted, "units"), &all->system, f) ||
        !read_result(from, &all->result_json, f))
        return false;
    if (!with_inputs)
        return all->result_json || JOB_IS_GONE(f);
    if (!from->read(from->context, "bundle", 0, SIZE_MAX, &all->bundle, f))
        return false;
    if (all->bundle.count == 0)
        return JOB_IS_GONE(f);
    const bundle_part document = bundle_document(&all->bundle);
    all->document = document_parse(document.data, document.length, f);
    return all->document != NULL;
}

static void free_contents(job_contents *all) {
    free(all->bundle.item);
    cJSON_Delete(all->document);
    cJSON_Delete(all->result_json);
}

bool export_tables(const export_order *wanted, const job_source *from, FILE *out, fault *f) {
    job_contents all;
    bool failed = false, ok = read_contents(wanted, from, true, &all, f);
    if (ok) {
        const json root = json_start(&failed);
        add_input_tables(json_array(root, "inputs"), all.document, &all.bundle,
                         is_planar_result(all.result_json), all.system);
        add_result_tables(json_array(root, "results"), all.document, all.result_json, all.system);
        ok = write_json(json_finish(root), out, f);
    }
    free_contents(&all);
    return ok;
}

bool export_report(const export_order *wanted, const job_source *from, FILE *out, fault *f) {
    job_contents all;
    saved_field saved = {0};
    const bool ok =
        read_contents(wanted, from, true, &all, f) && open_field(from, &saved, f) &&
        write_report(&(report){all.document, all.result_json, &all.bundle, &saved, all.system}, out,
                     f);
    field_close(&saved);
    free_contents(&all);
    return ok;
}

bool export_table(const export_order *wanted, const job_source *from, FILE *out, fault *f) {
    const bool of_runs = strcmp(wanted->name, "runs.csv") == 0;
    table_writer *write = of_runs ? write_runs_csv : write_history_csv;
    job_contents all;
    const bool converts_values = of_runs && *order_argument(wanted, "units");
    bool ok = read_contents(wanted, from, converts_values, &all, f) &&
              (write(all.result_json, NULL) ||
               FAIL(f, FAULT_ABSENT, "Only a %s has that table.", of_runs ? "study" : "transient"));
    const csv_subject subject = {is_planar_result(all.result_json),
                                 varied_by(all.document, all.result_json).unit};
    FILE *to = ok ? open_table(wanted, subject, out, f) : NULL;
    ok = to && write(all.result_json, to);
    ok = (close_table(to, out) || OUT_OF_MEMORY(f)) && ok;
    free_contents(&all);
    return ok;
}

FILE *open_table(const export_order *wanted, csv_subject subject, FILE *out, fault *f) {
    const char *name = order_argument(wanted, "units");
    unit_system system = UNITS_SI;
    if (!read_unit_system(name, &system, f))
        return NULL;
    FILE *stream = *name ? open_csv_with_units(out, system, subject) : out;
    return stream || OUT_OF_MEMORY(f) ? stream : NULL;
}

bool close_table(FILE *stream, FILE *out) {
    if (!stream || stream == out)
        return true;
    const bool has_failed = ferror(stream);
    return fclose(stream) == 0 && !has_failed;
}
