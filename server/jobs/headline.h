/* The one figure by which a list tells a job's result from others. */
#pragma once

/* A small JSON object to be freed, with its `path` in the result, its `value` and its SI `unit`.
 * NULL when there is none, or memory is short. */
char *headline_of(const char *result_json);
