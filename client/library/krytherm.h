/* libkrytherm: solves a problem document in this process.
 *
 *     cc program.c $(pkg-config --cflags --libs krytherm)
 *
 * Calls share nothing, so several threads may solve at once. Unless OMP_WAIT_POLICY=passive is set,
 * OpenMP's idle threads spin, which slows solves that share cores. */
#ifndef KRYTHERM_H
#define KRYTHERM_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define KRYTHERM_API __attribute__((visibility("default")))

/* The same as the program's exit codes. */
typedef enum {
    KRYTHERM_CONVERGED,
    KRYTHERM_NOT_CONVERGED,
    KRYTHERM_BAD_INPUT,
    KRYTHERM_FAILED
} krytherm_status;

/* Hears each event of the HTTP stream but the last, as JSON, on the calling thread. Any return but
 * 0 cancels the solve. */
typedef int krytherm_progress(void *context, const char *event_json);

/* `*answer_json` receives the result, or an error object, for krytherm_free; or NULL when memory
 * ran out. `progress` may be NULL. Meshes and matrices must be in the document, as text or base64.
 */
KRYTHERM_API krytherm_status krytherm_solve(const char *document, size_t length,
                                            krytherm_progress *progress, void *context,
                                            char **answer_json);

/* Likewise from a file, with the files that it names read from beside it. */
KRYTHERM_API krytherm_status krytherm_solve_file(const char *path, krytherm_progress *progress,
                                                 void *context, char **answer_json);

KRYTHERM_API void krytherm_free(char *answer_json);

KRYTHERM_API const char *krytherm_version(void);

#ifdef __cplusplus
}
#endif

#endif
