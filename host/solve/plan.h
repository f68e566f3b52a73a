/* A problem made ready to solve, with what it will take. */
#pragma once

#include "host/models/model.h"
#include "host/solve/choice.h"

typedef struct {
    int cores;
    double memory; /* bytes that can still be allocated */
} resources;

/* What a queue must know. */
typedef struct {
    double memory;     /* bytes at the peak, a little above the truth */
    double time_limit; /* of the whole problem, or 0 */
    bool needs_gpu;
} demands;

typedef struct {
    domain domain;
    traits traits;
    solver_choice solver;
    demands demands;
    resources available;
    int enclosed_faces;
    double bytes_per_node;
    double seconds, reading_seconds; /* that planning took; and of those, describing the model */
    warning_list warnings;
} plan;

/* Refuses a problem that is past a limit, or does not fit in `available`, before anything large is
 * allocated. Free the plan whatever the outcome. It points into the problem. */
bool plan_problem(const problem *p, resources available, plan *out, fault *f);
void plan_free(plan *p);

/* Puts another solver in a plan, if it fits. */
bool plan_solver(plan *p, const solver_options *asked, fault *f);

/* The most nodes that a search for an accuracy goes to. */
double node_limit(const domain *d);

/* How many equal intervals of a transient end in a snapshot. */
long snapshot_intervals(const domain *d);

/* What a document may not mean. */
void add_warnings_of_document(const domain *d, const solver_options *asked, warning_list *warnings);
