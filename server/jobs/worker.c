#include "server/jobs/worker.h"

#include "host/output/to_json.h"
#include "host/study/solution.h"
#include "host/support/clock.h"
#include "host/support/text.h"
#include "machine/dispatch.h"
#include "machine/resources.h"
#include "server/jobs/headline.h"
#include "server/jobs/protocol.h"
#include "server/support/problem_details.h"
#include "server/support/process.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Events go in bundles, so that a solve of microsecond iterations does not wait on the socket. */
static const double bundle_seconds = 0.01;

typedef struct {
    worker_control *control;
    gpu gpu;
    byte_list events;
    double sent_at;
    bool has_spoken; /* of this job */
    bool lost;       /* the daemon, or an event */
} channel;

static void send_events(channel *c) {
    if (c->events.count == 0)
        return;
    c->lost |= !frame_send(CHILD_SOCKET, FRAME_EVENTS, 0, c->events.item, c->events.count);
    c->events.count = 0;
    c->has_spoken = true;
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

/* The job begins again in the card's process. To end is the quickest way out of it here. */
static const char *hand_over(void *context, bool insists) {
    const channel *c = context;
    const card_state state = c->control->card_state;
    if (!insists && state != CARD_FREE)
        return state == CARD_BUSY ? "the GPU is busy with another solve"
                                  : "the GPU failed a moment ago";
    (void)frame_send(CHILD_SOCKET, FRAME_HAND_OVER, c->has_spoken, NULL, 0);
    _exit(0);
}

/* As a file in memory, so that the daemon need never hold it. */
static bool send_field(channel *c, const byte_list *packed, fault *f) {
    if (packed->count == 0)
        return true;
    const int file = memfd_create("field", MFD_CLOEXEC);
    size_t at = 0;
    for (ssize_t written = 0; file >= 0 && written >= 0 && at < packed->count;) {
        written = write(file, packed->item + at, packed->count - at);
        at += written > 0 ? (size_t)written : 0;
    }
    const bool ok = at == packed->count || FAIL(f, errno == EFBIG ? FAULT_FULL : FAULT_NO_MEMORY,
                                                "The field of %.1f MB could not be kept: %m.",
                                                (double)packed->count / 1e6);
    c->lost |= ok && !frame_send_file(CHILD_SOCKET, FRAME_FIELD, file);
    if (file >= 0)
        (void)close(file);
    return ok;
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
    c->has_spoken = false;
    bool solved = solve_bundle(bundle, &context, wants_field ? WANTS_FIELD : 0, &out, &f);
    c->control->solved = true;
    c->control->used_card = c->gpu.proven != 0;
    c->control->card_failed = c->gpu.has_failed;
    text_format(c->control->card_failure, sizeof c->control->card_failure, "%s", c->gpu.cause);
    send_events(c);
    solved = solved && send_field(c, &out.field, &f);
    char *headline = solved && wants_field ? headline_of(out.json) : NULL;
    c->lost |= headline && !frame_send(CHILD_SOCKET, FRAME_HEADLINE, 0, headline, strlen(headline));
    free(headline);
    char *error = solved ? NULL : fault_to_json(&f);
    const char *text = solved ? out.json : error;
    const bool sent = text && !c->lost &&
                      frame_send(CHILD_SOCKET, solved ? FRAME_RESULT : FRAME_ERROR,
                                 solved ? out.converged : fault_status(&f), text, strlen(text));
    free(error);
    solution_free(&out);
    return sent;
}

int worker_main(void) {
    void *control =
        mmap(NULL, sizeof(worker_control), PROT_READ | PROT_WRITE, MAP_SHARED, CHILD_FILE, 0);
    if (control == MAP_FAILED) {
        (void)fputs("krytherm: only the daemon starts " WORKER_COMMAND ".\n", stderr);
        return 2;
    }
    process_become_child("krytherm-worker");

    const int card = ((const worker_control *)control)->gpu_index;
    channel c = {.control = control,
                 .gpu = {.index = card > 0 ? card : 0,
                         .long_lived = true,
                         .hand_over = card == CARD_ELSEWHERE ? hand_over : NULL,
                         .context = &c}};
    byte_list bundle = {0};
    frame_header header;
    bool ok = true;
    while (ok && frame_receive(CHILD_SOCKET, &header, &bundle))
        ok = answer(&c, &bundle, header.value);
    gpu_close(&c.gpu);
    free(bundle.item);
    free(c.events.item);
    return ok ? 0 : 3;
}
