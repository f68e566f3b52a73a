#include "server/jobs/worker.h"

#include "host/analysis/solve.h"
#include "host/result/to_json.h"
#include "host/support/clock.h"
#include "host/support/text.h"
#include "server/jobs/protocol.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>

/* Events go in bundles, so that a solve of microsecond iterations does not wait on the socket. */
static const double bundle_seconds = 0.01;

typedef struct {
    const worker_control *control;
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

static bool answer(channel *c, const byte_list *document) {
    problem p;
    plan planned;
    result r = {0};
    fault f;
    solve_context context = {machine_resources(), &c->gpu, {on_event, threads_allowed, c}};
    c->sent_at = 0;
    bool solved = problem_parse(document->item, document->count, &p, &f) &&
                  plan_problem(&p, context.available, &planned, &f) &&
                  solve_problem(&p, &planned, &context, &r, &f);
    send_events(c);
    char *text = solved ? result_to_json(&r) : fault_to_json(&f);
    bool sent = text && !c->lost &&
                frame_send(WORKER_SOCKET, solved ? FRAME_RESULT : FRAME_ERROR,
                           solved ? result_converged(&r) : fault_status(&f), text, strlen(text));
    free(text);
    result_free(&r);
    problem_free(&p);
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
    void *control = mmap(NULL, sizeof(worker_control), PROT_READ, MAP_SHARED, WORKER_CONTROL, 0);
    if (control == MAP_FAILED) {
        (void)fputs("krytherm: only the daemon starts " WORKER_COMMAND ".\n", stderr);
        return 2;
    }
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    (void)prctl(PR_SET_NAME, "krytherm-worker");
    volunteer_for_oom_kill();

    channel c = {control, {((const worker_control *)control)->gpu_index, .long_lived = true}};
    byte_list document = {0};
    frame_header header;
    bool ok = true;
    while (ok && frame_receive(WORKER_SOCKET, &header, &document))
        ok = answer(&c, &document);
    free(document.item);
    free(c.events.item);
    return ok ? 0 : 3;
}
