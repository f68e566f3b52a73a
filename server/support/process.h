/* Running this program again, as a child. It is by exec, not by fork alone: neither OpenMP nor CUDA
 * survives a fork. The child inherits the daemon's blocked signals, so a Ctrl-C to the whole group
 * leaves the stopping to the daemon. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

enum { CHILD_SOCKET = 3, CHILD_FILE = 4 }; /* the child's descriptors */

typedef struct {
    pid_t pid;  /* 0 when there is no process */
    int socket; /* to it, or -1 */
} process;

/* False, with errno, when it could not be started. */
bool process_start(process *p, const char *command, int file);
/* Whether it has written, or ended. */
bool process_has_spoken(const process *p, int milliseconds);
/* Ends it, and returns its wait status. */
int process_end(process *p);

/* For the child: it is to die with the thread that started it, and before the daemon when memory
 * runs out. */
void process_become_child(const char *name);
