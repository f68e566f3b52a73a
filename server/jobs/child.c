#include "server/jobs/child.h"

#include "host/support/clock.h"
#include "host/support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* A worker that is busy between two looks at its control word gets this long to notice a cancel. */
static const double cancel_grace_seconds = 0.3;
enum { TICK_MILLISECONDS = 50 };

/* Moves a descriptor clear of the numbers that the worker's two are copied onto. */
static int lifted(int descriptor) {
    if (descriptor < 0 || descriptor > WORKER_CONTROL)
        return descriptor;
    int higher = fcntl(descriptor, F_DUPFD_CLOEXEC, WORKER_CONTROL + 1);
    (void)close(descriptor);
    return higher;
}

bool child_init(child *c, int gpu_index) {
    *c = (child){.socket = -1, .control_file = lifted(memfd_create("control", MFD_CLOEXEC))};
    if (c->control_file < 0 || ftruncate(c->control_file, sizeof *c->control) != 0)
        return false;
    void *shared =
        mmap(NULL, sizeof *c->control, PROT_READ | PROT_WRITE, MAP_SHARED, c->control_file, 0);
    c->control = shared == MAP_FAILED ? NULL : shared;
    if (c->control)
        c->control->gpu_index = gpu_index;
    return c->control != NULL;
}

/* Ends the process, and returns its wait status. */
static int reap(child *c) {
    int status = 0;
    if (c->pid > 0) {
        (void)kill(c->pid, SIGKILL);
        while (waitpid(c->pid, &status, 0) < 0 && errno == EINTR)
            continue;
    }
    if (c->socket >= 0)
        (void)close(c->socket);
    c->pid = 0;
    c->socket = -1;
    return status;
}

static bool readable(const child *c, int milliseconds) {
    return poll(&(struct pollfd){c->socket, POLLIN, 0}, 1, milliseconds) > 0;
}

void child_free(child *c) {
    if (c->pid > 0 && shutdown(c->socket, SHUT_WR) == 0)
        (void)readable(c, 2000); /* an idle worker leaves by itself */
    (void)reap(c);
    if (c->control)
        (void)munmap(c->control, sizeof *c->control);
    if (c->control_file >= 0)
        (void)close(c->control_file);
}

/* By exec, not by fork alone: neither OpenMP nor CUDA survives a fork. The worker inherits the
 * daemon's blocked signals, so a Ctrl-C to the whole group leaves the stopping to the daemon. */
static int spawn(child *c, int far_end) {
    char *arguments[] = {"krytherm", WORKER_COMMAND, NULL};
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    error = posix_spawn_file_actions_adddup2(&actions, far_end, WORKER_SOCKET);
    error =
        error ? error : posix_spawn_file_actions_adddup2(&actions, c->control_file, WORKER_CONTROL);
    error =
        error ? error : posix_spawn(&c->pid, "/proc/self/exe", &actions, NULL, arguments, environ);
    (void)posix_spawn_file_actions_destroy(&actions);
    return error;
}

bool child_ensure(child *c) {
    if (c->pid > 0 && !readable(c, 0)) /* an idle worker says nothing until it dies */
        return true;
    (void)reap(c);
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    /* A worker frozen in the middle of a frame must not hold its thread for ever. */
    struct timeval patience = {.tv_sec = 30};
    (void)setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    (void)setsockopt(ends[0], SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    c->socket = ends[0];
    int far_end = lifted(ends[1]), error = spawn(c, far_end);
    (void)close(far_end);
    if (error) {
        c->pid = 0;
        (void)reap(c);
        errno = error;
    }
    return !error;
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

/* False when the worker has died, or must. */
static bool follow(child *c, observer watching, double *cancelled_at, outcome *out) {
    for (;;) {
        frame_header header = {.kind = FRAME_EVENTS};
        out->json.count = 0;
        if (readable(c, TICK_MILLISECONDS) && !frame_receive(c->socket, &header, &out->json))
            return false;
        if (header.kind != FRAME_EVENTS) {
            out->how = header.kind == FRAME_RESULT ? ENDED_WITH_RESULT : ENDED_WITH_ERROR;
            out->value = header.value;
            return true;
        }
        int allowed = watching.progress(watching.context, out->json.item, out->json.count);
        if (allowed == 0 && *cancelled_at == 0)
            *cancelled_at = clock_seconds();
        atomic_store(&c->control->threads_allowed, *cancelled_at > 0 ? 0 : allowed);
        if (*cancelled_at > 0 && clock_seconds() - *cancelled_at > cancel_grace_seconds)
            return false;
    }
}

outcome child_solve(child *c, const byte_list *document, observer watching) {
    outcome out = {.how = ENDED_BY_CANCEL};
    int allowed = watching.progress(watching.context, NULL, 0);
    if (allowed == 0)
        return out;
    if (!child_ensure(c)) {
        out.how = ENDED_BY_CRASH;
        text_format(out.cause, sizeof out.cause, "no worker could be started (%m)");
        return out;
    }
    atomic_store(&c->control->threads_allowed, allowed);
    double cancelled_at = 0;
    if (!frame_send(c->socket, FRAME_DOCUMENT, 0, document->item, document->count) ||
        !follow(c, watching, &cancelled_at, &out))
        explain_crash(reap(c), &out);
    if (cancelled_at > 0)
        out.how = ENDED_BY_CANCEL;
    return out;
}
