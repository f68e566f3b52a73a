/* The inside of a worker process. A crash or an out-of-memory kill here costs one solve, never
 * the daemon. */
#pragma once

/* Solves what the daemon sends until it goes away. Returns the exit code. */
int worker_main(void);
