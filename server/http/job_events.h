/* A stored job as a source of events, whichever machine runs it. */
#pragma once

#include "server/http/stream.h"

typedef enum { KEEP_JOB, DELETE_AFTERWARDS } job_fate;

/* Answers with the events of r->job that follow number `after`. */
handled reply_job_events(request *r, stream_format format, int64_t after, job_fate fate);

/* For a job that has failed or was cancelled. */
handled reply_job_error(request *r);

/* As "a worker with 12 MB of memory". */
typedef struct {
    char text[96];
} job_need;
job_need need_of(const job *j);
