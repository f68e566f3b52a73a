/* The listening socket. */
#pragma once

#include "host/support/fault.h"

typedef struct {
    int descriptor;
    bool loopback;
    char address[96]; /* HOST:PORT, with the port that 0 was given */
} listener;

/* `where` is HOST:PORT or [IPv6]:PORT. */
bool listener_open(const char *where, bool beyond_loopback, listener *l, fault *f);
