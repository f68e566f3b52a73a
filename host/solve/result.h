/* What a solve found. A figure that does not apply, or could not be found, is NaN. */
#pragma once

#include "host/krylov/run.h"
#include "host/models/model.h"

enum { REASON_SIZE = 320 };

typedef struct {
    const krylov_method *method; /* NULL when steps are explicit */
    const precond_type *preconditioner;
    const char *backend, *instruction_set;
    method_shape shape;
    int threads, fill;
    criterion criterion;
    long iterations, products, newton_iterations, builds;
    long iteration_limit; /* of a network's solver, which raises it; otherwise 0 */
    double omega, relative_residual, residual, error_estimate;
    stop_reason reason;
} solver_report;

typedef struct {
    double temperature, time;
    size_t dof;
} hottest_point;

typedef struct {
    number_list time, probes; /* at each time, all the probes */
    number_list snapshots,
        frames; /* at each snapshot, all the nodes, as gather_nodes orders them */
    long rejected_steps;
    double explicit_cells, stored_heat, storage_rate;
    double *heat_total, source_total; /* in J, and the first by flow name */
    hottest_point peak;
    double *peak_field;              /* by dof, if the error is wanted */
    temperature_range start, passed; /* the second from the start to the end */
} time_history;

/* The figures that have an error are the heat flows, the probes, and then these. */
enum { FIGURE_MIN, FIGURE_MAX, FIGURE_PEAK, EXTREMES };
enum { OF_MESH, OF_STEPS, OF_ITERATION, OF_VIEWS, ERROR_PARTS };

typedef struct {
    double *of_figure; /* NULL when there is no estimate; NaN where none can be trusted */
    /* The worst of each part, and of their sums, as shares of what `accuracy` is a share of. */
    double part[ERROR_PARTS], whole;
} whole_error;

typedef struct {
    const domain *domain; /* borrowed, and must outlive the result */
    solver_report solver;
    char device[64], backend_reason[REASON_SIZE]; /* the GPU that ran, or why none did */
    bool assembled_on_device;
    number_list residuals;
    temperature_range range;
    double *probe_temperature, *heat_flow; /* in the order of the domain's probes and flow names */
    field_summary *surfaces, *regions;     /* by flow name, and by material */
    double *convection, *radiation;        /* of each heat flow */
    radiation_report enclosures;
    double heat_source, energy_imbalance;
    /* The heat flows added by size, and the size of what cancels within them. */
    double gross_flow, rounding_level;
    figure_group own_figures;
    whole_error error;
    time_history history;
    double condition_number;
    struct {
        double assembly, setup, solve, total;
    } timing;
    warning_list warnings;

    double *temperature; /* by dof */
    csr matrix;          /* of the unknowns alone, on request */
    double *rhs;
} result;

static inline bool result_converged(const result *r) {
    return r->solver.reason == STOP_TOLERANCE;
}

/* False when memory is short. Free the result whatever the outcome. */
bool result_init(result *r, const domain *d);
void result_free(result *r);
