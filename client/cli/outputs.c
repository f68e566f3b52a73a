#include "client/cli/outputs.h"

#include "client/cli/files.h"
#include "client/cli/series.h"
#include "host/problem/problem.h"
#include "host/support/json.h"
#include "host/support/text.h"
#include "server/report/units.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const flag_names[] = {"output", "history", "runs", "matrix", "rhs"};
enum { OUTPUT, HISTORY, RUNS, MATRIX, RHS, FLAGS };

bool wants_system(const arguments *args) {
    return flag_repeat(args, "matrix", 0) || flag_repeat(args, "rhs", 0);
}

bool wants_field(const arguments *args) {
    return flag_repeat(args, "output", 0) || wants_system(args);
}

bool wants_files(const arguments *args) {
    return wants_field(args) || flag_repeat(args, "history", 0) || flag_repeat(args, "runs", 0);
}

static const char series_format[] = "field.pvd";

/* NULL when the path has no known ending. */
static const char *format_for(int kind, const char *path) {
    static const char *const fields[] = {"field.vtu", "field.csv", "field.mtx", series_format,
                                         "report.html"};
    const char *ending = strrchr(path, '.');
    if (kind != OUTPUT)
        return (const char *[]){
            [HISTORY] = "history.csv", "runs.csv", "matrix.mtx", "rhs.mtx"}[kind];
    for (size_t k = 0; ending && k < sizeof fields / sizeof *fields; k++)
        if (strcasecmp(ending, strchr(fields[k], '.')) == 0)
            return fields[k];
    return NULL;
}

static bool check_output(int kind, const char *path, fault *f) {
    if (!format_for(kind, path))
        return REFUSE(f, "", "--output is \"%s\"; it must end in .html, .vtu, .csv, .mtx or .pvd.",
                      excerpt_of(path).text);
    struct stat existing;
    if (stat(path, &existing) == 0 && S_ISFIFO(existing.st_mode))
        return true; /* its reader would take a trial for the real thing */
    output_file out;
    return output_open(&out, path, f) && output_close(&out, false, f);
}

bool check_outputs(const arguments *args, fault *f) {
    unit_system system = UNITS_SI;
    if (!read_unit_system(flag_text(args, "units", ""), &system, f))
        return REFUSE(f, "", "--units must be si, celsius or us.");
    for (int kind = 0; kind < FLAGS; kind++)
        for (int k = 0; flag_repeat(args, flag_names[kind], k); k++)
            if (!check_output(kind, flag_repeat(args, flag_names[kind], k), f))
                return false;
    return true;
}

static int write_format(output_source source, const char *format, long frame, const char *units,
                        const char *path) {
    output_file out;
    fault f;
    if (!output_open(&out, path, &f))
        return report_fault(&f, false);
    const int code = source.write(source.context, format, frame, units, out.stream);
    return output_close(&out, code == EXIT_SUCCESS, &f) ? code : report_fault(&f, false);
}

/* A steady field is a series of one. */
static int write_frames(output_source source, const cJSON *result_json, const char *path) {
    const cJSON *snapshot = json_at(result_json, "history.snapshots.0");
    char stem[PATH_MAX], name[PATH_MAX + 32];
    double times[MAX_SNAPSHOTS + 2] = {0};
    size_t count = 0;
    text_format(stem, sizeof stem, "%.*s", (int)(strrchr(path, '.') - path), path);
    for (; count == 0 || (snapshot && count < sizeof times / sizeof *times); count++) {
        times[count] = snapshot ? snapshot->valuedouble : 0;
        snapshot = snapshot ? snapshot->next : NULL;
        text_format(name, sizeof name, "%s_%zu.vtu", stem, count);
        const int code = write_format(source, "field.vtu", (long)count, "", name);
        if (code != EXIT_SUCCESS)
            return code;
    }
    output_file out;
    fault f;
    if (!output_open(&out, path, &f))
        return report_fault(&f, false);
    write_series(strrchr(stem, '/') ? strrchr(stem, '/') + 1 : stem, times, count, out.stream);
    return output_close(&out, true, &f) ? EXIT_SUCCESS : report_fault(&f, false);
}

static int write_output(output_source source, const cJSON *result_json, int kind, const char *units,
                        const char *path) {
    const char *format = format_for(kind, path);
    fault f;
    if ((kind == HISTORY || kind == RUNS) && !json_at(result_json, flag_names[kind])) {
        fault_set(&f, FAULT_BAD_PROBLEM, "", "--%s is for a %s, and this is none.",
                  flag_names[kind], kind == RUNS ? "study" : "transient");
        return report_fault(&f, false);
    }
    return format == series_format ? write_frames(source, result_json, path)
                                   : write_format(source, format, LAST_FRAME, units, path);
}

int write_outputs(const arguments *args, output_source source) {
    cJSON *result_json = wants_files(args) ? cJSON_Parse(source.result_json) : NULL;
    int worst = EXIT_SUCCESS;
    for (int kind = 0; kind < FLAGS; kind++)
        for (int k = 0; flag_repeat(args, flag_names[kind], k); k++) {
            const int code = write_output(source, result_json, kind, flag_text(args, "units", ""),
                                          flag_repeat(args, flag_names[kind], k));
            worst = code > worst ? code : worst;
        }
    cJSON_Delete(result_json);
    return worst;
}
