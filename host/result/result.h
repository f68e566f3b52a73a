/* What a solve found. A figure that does not apply, or could not be found, is NaN. */
#pragma once

#include "host/krylov/run.h"
#include "host/mesh/body.h"

enum { WARNING_SIZE = 400, REASON_SIZE = 320, MAX_WARNINGS = 12 };

typedef struct {
    int count;
    char text[MAX_WARNINGS][WARNING_SIZE];
} warning_list;

void warn(warning_list *warnings, const char *format, ...) __attribute__((format(printf, 2, 3)));

typedef struct {
    const krylov_method *method;
    const precond_type *preconditioner;
    const char *backend, *instruction_set;
    int degree, threads;
    norm_kind criterion;
    long iterations, products;
    double unknowns, relative_residual, max_residual, error_estimate;
    stop_reason reason;
} solver_report;

typedef struct {
    double min, max;
} temperature_range;

typedef struct {
    const char *name;
    double watts;
} named_flow;

typedef struct {
    double efficiency, effectiveness, heat_per_length, contact_temperature_drop;
} fin_figures;

typedef struct {
    const problem *problem; /* borrowed, and must outlive the result */
    solver_report solver;
    char device[64], backend_reason[REASON_SIZE]; /* the GPU that ran, or why none did */
    number_list residuals;
    double nodes, elements;
    temperature_range range;
    double *probe_temperature;
    named_flow heat_flow[2];
    double heat_source, energy_imbalance;
    fin_figures fin;
    double condition_number;
    struct {
        double assembly, setup, solve, total;
    } timing;
    warning_list warnings;

    /* The field. */
    body body;
    grid_layout layout;
    double *temperature;
} result;

static inline bool result_converged(const result *r) {
    return r->solver.reason == STOP_TOLERANCE;
}

void result_free(result *r);
