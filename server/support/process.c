#include "server/support/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* The copies are clear of the numbers that they are to have in the child. */
static int spawn(pid_t *pid, const char *command, int socket, int file) {
    char *arguments[] = {"krytherm", (char *)command, NULL};
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error)
        return error;
    const int copies[] = {fcntl(socket, F_DUPFD_CLOEXEC, CHILD_FILE + 1),
                          fcntl(file, F_DUPFD_CLOEXEC, CHILD_FILE + 1)};
    for (int k = 0; k < 2 && !error; k++)
        error = posix_spawn_file_actions_adddup2(&actions, copies[k], CHILD_SOCKET + k);
    error = error ? error : posix_spawn(pid, "/proc/self/exe", &actions, NULL, arguments, environ);
    (void)posix_spawn_file_actions_destroy(&actions);
    for (int k = 0; k < 2; k++)
        if (copies[k] >= 0)
            (void)close(copies[k]);
    return error;
}

bool process_start(process *p, const char *command, int file) {
    int ends[2];
    *p = (process){.socket = -1};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    /* A child frozen in the middle of a frame must not hold its thread for ever. */
    struct timeval patience = {.tv_sec = 30};
    (void)setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    (void)setsockopt(ends[0], SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    p->socket = ends[0];
    const int error = spawn(&p->pid, command, ends[1], file);
    (void)close(ends[1]);
    if (error) {
        p->pid = 0;
        (void)process_end(p);
        errno = error;
    }
    return !error;
}

bool process_has_spoken(const process *p, int milliseconds) {
    return poll(&(struct pollfd){p->socket, POLLIN, 0}, 1, milliseconds) > 0;
}

int process_end(process *p) {
    int status = 0;
    if (p->pid > 0) {
        (void)kill(p->pid, SIGKILL);
        while (waitpid(p->pid, &status, 0) < 0 && errno == EINTR)
            continue;
    }
    if (p->socket >= 0)
        (void)close(p->socket);
    *p = (process){.socket = -1};
    return status;
}

void process_become_child(const char *name) {
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    (void)prctl(PR_SET_NAME, name);
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        (void)fputs("500", score);
        (void)fclose(score);
    }
}
