/* Studies: several runs of one problem, each told as it ends. */
#pragma once

#include "host/accuracy/accuracy.h"
#include "host/study/solution.h"
#include "host/support/json.h"

typedef struct {
    trial *base; /* the document as it came */
    const solve_context *context;
    trial *shown; /* the run whose result is the study's */
    long shown_run;
    cJSON *row; /* the latest run's JSON, less its long arrays */
    LIST(char *) runs;
    long converged_runs;
    bool cancelled;
    fault first_fault; /* of a run */
    warning_list warnings;
    excerpt correlation; /* of the first run that had one outside */
    resolution shared;   /* by its runs, where they seek an accuracy */
} inquiry;

bool run_study(inquiry *q, solution *out, fault *f);

/* Runs the document with a value at the study's pointer, if there is one, and its cells and given
 * steps halved so many times. A run that fails is a row with its reason: false is only for want of
 * memory. */
bool run_variant(inquiry *q, const cJSON *value, int refinement, fault *f);

/* Each adds its own member to the result, and tells whether it found what it was after. */
bool study_refine(inquiry *q, json root, bool *succeeded, fault *f);
bool study_fit(inquiry *q, json root, bool *succeeded, fault *f);

/* Of a dotted path into a result. */
const quantity *kind_of_output(const char *path);
/* A fit's, in SI. */
bool read_target(const study *s, double *target, fault *f);

/* Reads the document with each value of a sweep, or each end of a fit's range, and warns of those
 * that are refused. */
void check_study_values(const problem *p, warning_list *warnings);
