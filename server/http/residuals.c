/* GET /v1/jobs/{id}/residuals.csv: the residual events of the latest attempt, so far. */
#include "host/support/text.h"
#include "server/http/ranges.h"
#include "server/http/routes.h"
#include "server/support/spool.h"

#include <cjson/cJSON.h>
#include <stdlib.h>
#include <string.h>

static const char *const columns[] = {"run", "step", "newton", "iteration", "residual"};
enum { COLUMNS = sizeof columns / sizeof *columns, ALWAYS_FROM = COLUMNS - 2 };

typedef struct {
    store *store;
    job job;
    int64_t void_until; /* the last event that began the job again */
    bool used[COLUMNS];
    FILE *out;
    fault *f;
} residual_table;

typedef void event_visitor(residual_table *t, int64_t id, const char *name, const cJSON *news);

static bool for_each_event(residual_table *t, int64_t after, event_visitor *visit) {
    byte_list lines = {0};
    bool ok = true;
    while (ok && after < t->job.events && !ferror(t->out)) {
        int64_t id = after;
        lines.count = 0;
        ok = store_read_events(t->store, &t->job, &after, &lines, t->f) &&
             (lines.count > 0 || FAIL(t->f, FAULT_ABSENT, "The job was deleted."));
        for (const char *line = lines.item; ok && id < after && id < t->job.events;) {
            const char *end = strchr(line, '\n');
            cJSON *news = cJSON_ParseWithLength(line, (size_t)(end - line));
            const char *name = cJSON_GetStringValue(cJSON_GetObjectItem(news, "event"));
            ok = name || OUT_OF_MEMORY(t->f);
            if (ok)
                visit(t, ++id, name, news);
            cJSON_Delete(news);
            line = end + 1;
        }
    }
    free(lines.item);
    return ok;
}

static void survey(residual_table *t, int64_t id, const char *name, const cJSON *news) {
    if (strcmp(name, "attempt") == 0 ||
        (strcmp(name, "restart") == 0 && !cJSON_HasObjectItem(news, "run")))
        t->void_until = id;
    for (int k = 0; k < ALWAYS_FROM; k++)
        t->used[k] |= cJSON_HasObjectItem(news, columns[k]);
}

static void write_row(residual_table *t, int64_t id, const char *name, const cJSON *news) {
    (void)id;
    for (int k = 0; k < COLUMNS && strcmp(name, "residual") == 0; k++) {
        double value = cJSON_GetNumberValue(cJSON_GetObjectItem(news, columns[k]));
        if (t->used[k])
            (void)fprintf(t->out, "%s%c", isnan(value) ? "" : numeral_of(value).text,
                          k + 1 < COLUMNS ? ',' : '\n');
    }
}

static bool write_table(void *context, FILE *out, fault *f) {
    residual_table *t = context;
    t->out = out;
    t->f = f;
    if (!for_each_event(t, 0, survey))
        return false;
    for (int k = 0; k < COLUMNS; k++) {
        t->used[k] |= k >= ALWAYS_FROM;
        if (t->used[k])
            (void)fprintf(out, "%s%c", columns[k], k + 1 < COLUMNS ? ',' : '\n');
    }
    return for_each_event(t, t->void_until, write_row);
}

handled handle_residuals(request *r) {
    if (!count_as_stream(r))
        return reply_too_many_streams(r);
    residual_table table = {.store = r->service->jobs->store, .job = r->job};
    fault f;
    const int file = spool_write(write_table, &table, &f);
    return file < 0 ? reply_fault(r, &f) : reply_file(r, "text/csv; charset=utf-8", file);
}
