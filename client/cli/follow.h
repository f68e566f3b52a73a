/* Following a solve on a daemon to its end, and bringing its files home. Each function reports
 * what it finds, and returns the exit code. */
#pragma once

#include "client/cli/remote.h"

/* Posts the document that is the operand to /v1/jobs. On success `job` is its JSON, to be freed. */
int submit_job(const remote *server, const arguments *args, cJSON **job);

/* Resumes the stream when it drops. */
int watch_job(const remote *server, const char *id);

int show_result(const remote *server, const char *result_json);

/* Those that the flags ask for. */
int download_files(const remote *server, const char *id, const arguments *args);

/* krytherm solve --server */
int solve_remotely(const arguments *args);
