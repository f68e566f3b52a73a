/* How a test steers the emulation, which exports one of these as `shim_control`. A program that
 * cannot reach it sets SHIM_FAIL_AT, SHIM_DEVICES, SHIM_FREE_BYTES and SHIM_TOTAL_BYTES instead.
 * With SHIM_PRODUCTS_DO_NOT_FIT, cuSPARSE lacks the room for any product of two matrices.
 * With SHIM_FAULT_FILE, the first wait that can remove that file fails, and so does all after it.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    long calls;          /* to the runtime and the libraries, so far */
    long fail_at;        /* the call that fails, counting from 1; 0 for none */
    bool sticky;         /* every call after it fails too, as after a bad address */
    bool corrupt;        /* downloads of vectors come back wrong, with no error */
    size_t corrupt_size; /* or only those of so many bytes do */
    bool libraries_fail; /* neither cuBLAS nor cuSPARSE can start */
    long resources;      /* allocations, streams, handles and descriptors that are alive */
    long graphs, replays, launches, waits, allocations;
    double bytes_up, bytes_down;
    double device_seconds; /* that the host has spent in the device's place */
} shim_controls;
