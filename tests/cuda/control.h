/* How a test steers the emulation, which exports one of these as `shim_control`. A program that
 * cannot reach it sets SHIM_FAIL_AT, SHIM_DEVICES and SHIM_FREE_BYTES instead. */
#pragma once

#include <stdbool.h>

typedef struct {
    long calls;     /* to the runtime and the libraries, so far */
    long fail_at;   /* the call that fails, counting from 1; 0 for none */
    bool sticky;    /* every call after it fails too, as after a bad address */
    bool corrupt;   /* downloads of vectors come back wrong, with no error */
    long resources; /* allocations, streams, handles and descriptors that are alive */
    long replays;   /* of graphs */
} shim_controls;
