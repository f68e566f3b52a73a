#include "client/library/krytherm.h"

#include "client/files/beside.h"
#include "host/output/to_json.h"
#include "host/problem/bundle.h"
#include "host/study/solution.h"
#include "host/version.h"
#include "machine/dispatch.h"
#include "machine/resources.h"
#include "server/support/problem_details.h"

#include <locale.h>
#include <stdlib.h>

typedef struct {
    krytherm_progress *progress;
    void *context;
    locale_t own, callers; /* JSON's numbers are the same in every country */
    byte_list line;
    bool cancelled, failed;
} listener;

static void tell(void *context, const event *news) {
    listener *l = context;
    l->line.count = 0;
    l->failed |= !event_to_json(news, &l->line);
    if (l->failed || l->cancelled)
        return;
    l->line.item[l->line.count - 1] = '\0';
    (void)uselocale(l->callers);
    l->cancelled = l->progress(l->context, l->line.item) != 0;
    (void)uselocale(l->own);
}

static int threads_allowed(void *context) {
    const listener *l = context;
    return l->cancelled || l->failed ? 0 : MAX_THREADS;
}

/* From `path`, unless that is NULL. */
static krytherm_status solve(const char *path, bundle_part document, listener l,
                             char **answer_json) {
    *answer_json = NULL;
    if (!(l.own = newlocale(LC_ALL_MASK, "C", (locale_t)0)))
        return KRYTHERM_FAILED;
    l.callers = uselocale(l.own);
    gpu card = {0};
    const solve_context context = {.available = machine_resources(),
                                   .solve = solve_problem,
                                   .device = &card,
                                   .watcher = {l.progress ? tell : NULL, threads_allowed, &l},
                                   .fault_to_json = fault_to_json};
    byte_list bundle = {0};
    solution found = {0};
    fault f;
    const bool ok = (path ? read_bundle(path, &bundle, &f)
                          : bundle_add(&bundle, document) || OUT_OF_MEMORY(&f)) &&
                    solve_bundle(&bundle, &context, 0, &found, &f) &&
                    (!l.failed || OUT_OF_MEMORY(&f));
    gpu_close(&card);
    const krytherm_status status =
        ok                       ? (found.converged ? KRYTHERM_CONVERGED : KRYTHERM_NOT_CONVERGED)
        : fault_status(&f) < 500 ? KRYTHERM_BAD_INPUT
                                 : KRYTHERM_FAILED;
    *answer_json = ok ? found.json : fault_to_json(&f);
    found.json = ok ? NULL : found.json;
    solution_free(&found);
    free(bundle.item);
    free(l.line.item);
    (void)uselocale(l.callers);
    freelocale(l.own);
    return status;
}

krytherm_status krytherm_solve(const char *document, size_t length, krytherm_progress *progress,
                               void *context, char **answer_json) {
    return solve(NULL, (bundle_part){"", "", document, length},
                 (listener){.progress = progress, .context = context}, answer_json);
}

krytherm_status krytherm_solve_file(const char *path, krytherm_progress *progress, void *context,
                                    char **answer_json) {
    return solve(path, (bundle_part){0}, (listener){.progress = progress, .context = context},
                 answer_json);
}

void krytherm_free(char *answer_json) {
    free(answer_json);
}

const char *krytherm_version(void) {
    return KRYTHERM_VERSION;
}
