#include "client/cli/interrupt.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t interrupted;

static void on_interrupt(int number) {
    (void)number;
    interrupted = 1;
}

void catch_interrupt(void) {
    struct sigaction once = {.sa_handler = on_interrupt, .sa_flags = (int)SA_RESETHAND};
    (void)sigaction(SIGINT, &once, NULL);
}

bool was_interrupted(void) {
    return interrupted;
}

void release_interrupt(void) {
    (void)signal(SIGINT, SIG_DFL);
    interrupted = 0;
}
