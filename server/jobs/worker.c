#include "server/jobs/worker.h"

#include "host/output/to_json.h"
#include "host/study/solution.h"
#include "host/support/clock.h"
#include "host/support/text.h"
#include "machine/dispatch.h"
#include "machine/resources.h"
#include "server/jobs/protocol.h"
#include "server/support/problem_details.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>

/* Events go in bundles, so that a solve of microsecond iterations does not wait on the socket. */
static const double bundle_seconds = 0.01;

typedef struct {
    worker_control *control;
    gpu gpu;
    byte_list events;
    double sent_at;
    bool lost; /* the daemon, or an event */
} channel;

static void send_events(channel *c) {
    if (c->events.count == 0)
        return;
    c->lost |= !frame_send(WORKER_SOCKET, FRAME_EVENTS, 0, c->events.item, c->events.count);
    c->events.count = 0;
    c->sent_at = clock_seconds();
}

static void on_event(void *context, const event *news) {
    channel *c = context;
    c->lost |= !event_to_json(news, &c->events);
}

static int threads_allowed(void *context) {
    channel *c = context;
    if (clock_seconds() - c->sent_at >= bundle_seconds)
        send_events(c);
    return c->lost ? 0 : atomic_load(&c->control->threads_allowed);
}

static bool answer(channel *c, const byte_list *bundle, bool wants_field) {
    solution out;
    fault f;
    solve_context context = {.available = machine_resources(),
                             .solve = solve_problem,
                             .device = &c->gpu,
                             .watcher = {on_event, threads_allowed, c},
                             .fault_to_json = fault_to_json};
    c->sent_at = 0;
    const bool solved = solve_bundle(bundle, &context, wants_field ? WANTS_FIELD : 0, &out, &f);
    c->control->solved = true;
    send_events(c);
    c->lost |= solved && wants_field &&
               !frame_send(WORKER_SOCKET, FRAME_FIELD, 0, out.field.item, out.field.count);
    char *error = solved ? NULL : fault_to_json(&f);
    const char *text = solved ? out.json : error;
    const bool sent = text && !c->lost &&
                      frame_send(WORKER_SOCKET, solved ? FRAME_RESULT : FRAME_ERROR,
                                 solved ? out.converged : fault_status(&f), text, strlen(text));
    free(error);
    solution_free(&out);
    return sent;
}

/* When memory runs out, the kernel should take a worker before the daemon. */
static void volunteer_for_oom_kill(void) {
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        (void)fputs("500", score);
        (void)fclose(score);
    }
}

int worker_main(void) {
    void *control =
        mmap(NULL, sizeof(worker_control), PROT_READ | PROT_WRITE, MAP_SHARED, WORKER_CONTROL, 0);
    if (control == MAP_FAILED) {
        (void)fputs("krytherm: only the daemon starts " WORKER_COMMAND ".\n", stderr);
        return 2;
    }
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    (void)prctl(PR_SET_NAME, "krytherm-worker");
    volunteer_for_oom_kill();

    channel c = {
        .control = control,
        .gpu = {.index = ((const worker_control *)control)->gpu_index, .long_lived = true}};
    byte_list bundle = {0};
    frame_header header;
    bool ok = true;
    while (ok && frame_receive(WORKER_SOCKET, &header, &bundle))
        ok = answer(&c, &bundle, header.value);
    free(bundle.item);
    free(c.events.item);
    return ok ? 0 : 3;
}
