/* A posted problem: checked and measured before any worker sees it. */
#pragma once

#include "host/solve/plan.h"
#include "server/http/request.h"

typedef struct {
    demands planned;
    char name[1004];
    const char *model;
    char *description;
} intake;

/* Turns r->body into a bundle. */
bool bundle_body(request *r, fault *f);

/* Does that, and plans the problem. With `runs_here`, the problem must fit this machine.
 * `describe`, if given, is handed the plan, and what it returns is left in `description`. */
bool take_in(request *r, bool runs_here, char *(*describe)(const plan *), intake *in, fault *f);

/* Stores the problem as r->job. When that is false, the refusal has been given, as *answered. */
bool enqueue(request *r, const intake *in, long priority, const char *idempotency_key,
             handled *answered);

/* Whether another machine on the store could run a problem that needs a GPU. */
bool shared_gpu_is_at_hand(const request *r, const intake *in);
