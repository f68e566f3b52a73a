#include "server/jobs/child.h"

#include "host/support/clock.h"
#include "host/support/text.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* A worker that is busy between two looks at its control word gets this long to notice a cancel. */
static const double cancel_grace_seconds = 0.3, overtime_seconds = 0.8;
enum { TICK_MILLISECONDS = 50 };

bool child_init(child *c, int gpu_index) {
    *c = (child){.process = {.socket = -1}, .control_file = memfd_create("control", MFD_CLOEXEC)};
    if (c->control_file < 0 || ftruncate(c->control_file, sizeof *c->control) != 0)
        return false;
    void *shared =
        mmap(NULL, sizeof *c->control, PROT_READ | PROT_WRITE, MAP_SHARED, c->control_file, 0);
    c->control = shared == MAP_FAILED ? NULL : shared;
    if (c->control)
        c->control->gpu_index = gpu_index;
    return c->control != NULL;
}

void child_replace(child *c) {
    (void)process_end(&c->process);
}

void child_free(child *c) {
    if (c->process.pid > 0 && shutdown(c->process.socket, SHUT_WR) == 0)
        (void)process_has_spoken(&c->process, 2000); /* an idle worker leaves by itself */
    (void)process_end(&c->process);
    if (c->control)
        (void)munmap(c->control, sizeof *c->control);
    if (c->control_file >= 0)
        (void)close(c->control_file);
}

bool child_ensure(child *c) {
    /* An idle worker says nothing until it dies. */
    if (c->process.pid > 0 && !process_has_spoken(&c->process, 0))
        return true;
    (void)process_end(&c->process);
    return process_start(&c->process, WORKER_COMMAND, c->control_file);
}

static void explain_crash(int status, outcome *out) {
    out->how = ENDED_BY_CRASH;
    if (WIFSIGNALED(status))
        text_format(out->cause, sizeof out->cause, "the worker was killed by signal %d (%s%s)",
                    WTERMSIG(status), sigdescr_np(WTERMSIG(status)),
                    WTERMSIG(status) == SIGKILL ? ", as when memory runs out" : "");
    else
        text_format(out->cause, sizeof out->cause, "the worker exited with code %d",
                    WEXITSTATUS(status));
}

typedef struct {
    order work;
    observer watching;
    double started, cancelled_at, cpu_seconds;
    int idle_ticks; /* counted, not timed: the daemon may have been frozen too */
} vigil;

static bool is_frozen(const child *c, vigil *v) {
    clockid_t clock = 0;
    struct timespec used;
    if (clock_getcpuclockid(c->process.pid, &clock) != 0 || clock_gettime(clock, &used) != 0)
        return false;
    double cpu_seconds = (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
    v->idle_ticks = cpu_seconds == v->cpu_seconds ? v->idle_ticks + 1 : 0;
    v->cpu_seconds = cpu_seconds;
    return v->idle_ticks * TICK_MILLISECONDS > 1e3 * v->work.patience;
}

/* Assembly and set-up do not look at the clock, so a large solve may have to be ended for them. */
static bool is_overdue(const child *c, const vigil *v) {
    return v->work.time_limit > 0 && !c->control->solved &&
           clock_seconds() - v->started > v->work.time_limit + overtime_seconds;
}

typedef enum { ANSWERED, DIED, FROZEN, OVERDUE } fate;

static fate follow(child *c, vigil *v, outcome *out) {
    for (;;) {
        frame_header header = {.kind = FRAME_EVENTS};
        out->json.count = 0;
        bool spoke = process_has_spoken(&c->process, TICK_MILLISECONDS);
        if (spoke && !frame_receive(c->process.socket, &header, &out->json))
            return DIED;
        if (header.kind == FRAME_FIELD) {
            out->field_file = header.value;
            out->field_length = (size_t)lseek(header.value, 0, SEEK_END);
        } else if (header.kind == FRAME_HEADLINE) {
            text_format(out->headline, sizeof out->headline, "%s", out->json.item);
            out->json.count = 0;
        } else if (header.kind == FRAME_HAND_OVER) {
            out->wants_card = true;
            out->value = header.value;
            (void)process_end(&c->process);
            return ANSWERED;
        } else if (header.kind != FRAME_EVENTS) {
            out->how = header.kind == FRAME_RESULT ? ENDED_WITH_RESULT : ENDED_WITH_ERROR;
            out->value = header.value;
            return ANSWERED;
        }
        int allowed = v->watching.progress(v->watching.context, out->json.item, out->json.count);
        if (allowed == 0 && v->cancelled_at == 0)
            v->cancelled_at = clock_seconds();
        c->control->threads_allowed = v->cancelled_at > 0 ? 0 : allowed;
        if (v->cancelled_at > 0 && clock_seconds() - v->cancelled_at > cancel_grace_seconds)
            return DIED;
        if (!spoke && is_overdue(c, v))
            return OVERDUE;
        if (!spoke && is_frozen(c, v))
            return FROZEN;
    }
}

static void answer_for_overdue(outcome *out) {
    static const char result[] =
        "{\"status\":\"not_converged\",\"solver\":{\"reason\":\"time_limit\"},\"warnings\":"
        "[\"The solve reached solver.time_limit before it had any temperatures to give.\"]}";
    outcome_free(out);
    if (bytes_append(&out->json, result, sizeof result - 1))
        out->how = ENDED_WITH_RESULT;
    else
        out->how = ENDED_BY_CANCEL;
}

outcome child_solve(child *c, order work, observer watching) {
    outcome out = {.how = ENDED_BY_CANCEL};
    int allowed = watching.progress(watching.context, NULL, 0);
    if (allowed == 0)
        return out;
    if (!child_ensure(c)) {
        out.how = ENDED_BY_CRASH;
        text_format(out.cause, sizeof out.cause, "no worker could be started (%m)");
        return out;
    }
    c->control->threads_allowed = allowed;
    c->control->solved = false;
    vigil v = {.work = work, .watching = watching, .started = clock_seconds()};
    fate end = frame_send(c->process.socket, FRAME_BUNDLE, work.keeps_field, work.bundle->item,
                          work.bundle->count)
                   ? follow(c, &v, &out)
                   : DIED;
    if (end != ANSWERED)
        explain_crash(process_end(&c->process), &out);
    if (end == FROZEN)
        text_format(out.cause, sizeof out.cause, "the worker froze for longer than the lease");
    if (end == OVERDUE)
        answer_for_overdue(&out);
    if (v.cancelled_at > 0) {
        outcome_free(&out);
        out.how = ENDED_BY_CANCEL;
    }
    return out;
}

void outcome_free(outcome *out) {
    free(out->json.item);
    if (out->field_length > 0)
        (void)close(out->field_file);
    *out = (outcome){0};
}
