/* A temporary file with no name, which holds an answer so that memory need not. */
#pragma once

#include "host/support/fault.h"

#include <stdio.h>

/* May be called twice. The caller checks the stream for errors. */
typedef bool spool_writer(void *context, FILE *out, fault *f);

/* Returns the file's descriptor, or -1 on a fault. The file is in TMPDIR, or in memory if that is
 * nearly full: results must be able to leave a full disk. */
int spool_write(spool_writer *write, void *context, fault *f);

#define SPOOL_IS_FULL(f) FAIL(f, FAULT_FULL, "There is no room for a temporary copy of the answer.")
