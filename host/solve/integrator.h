/* Time integration, by any scheme of host/solve/scheme.h, for any system. */
#pragma once

#include "host/solve/newton.h"
#include "host/solve/predictor.h"

typedef struct {
    size_t run, knot; /* the next of the analysis's runs of steps, or of `knots` */
    long done;        /* steps of that run */
    double run_start;
    double proposal;   /* for the next step, when the error decides */
    number_list knots; /* times that no such step may pass over */
} schedule;

/* A diagonal matrix, as a map. Its entries are on the host. */
typedef struct {
    double *entry;
    linear_map *map;
} scaling;

typedef struct {
    solve_state *state;
    heat_system *system;
    const analysis *asked;
    newton newton;
    predictor predictor;
    scheme scheme;     /* of the step at hand */
    bool extrapolates; /* whether a stage starts from a guess by the last step's slope */
    double time, dt;   /* reached, and of the step that reached it */
    long step;
    double stability_limit;
    schedule schedule;

    /* On the back end, beside Newton's u. */
    vector start, slope; /* u at `time`, and its mean rate over the last step */
    vector start_energy, energy, load, error;
    vector energy_slope;         /* where capacities vary */
    vector rate[MAX_STAGES + 1]; /* w at the start, and at each stage */

    /* Of explicit steps: the change in temperature for a unit of w, at a step of `gain_dt`. */
    scaling gain;
    double gain_dt;
    /* Of the implicit-explicit partition. */
    vector predicted, last_predicted;
    double last_theta, partition_dt;
    /* Where capacities vary, within these temperatures: see host/solve/step_error.c. */
    temperature_range energy_range;
    scaling sensible_share;
    bool has_latent_heat;
    /* Of reduced-basis stepping, in steps. */
    vector stage_residuals;
    long iterated_in, next_reduction, pause;

    /* On the host. */
    double *initial, *field;
    size_t probe_nodes; /* of all the probes, one after another */
    int *probe_dofs;
    double *probe_values;
} integrator;

static inline const krylov *space_of(const integrator *m) {
    return &m->state->solver.run.space;
}

/* w = -residual(u, time) */
bool find_rate(integrator *m, vector u, double time, vector w, fault *f);

/* Makes a scaling's entries if it has none; and its map anew, once they are set. */
bool scaling_prepare(const integrator *m, scaling *s, fault *f);
bool scaling_present(const integrator *m, scaling *s, fault *f);

/* host/solve/explicit.c */
/* The stage of a scheme whose gamma is 0. Leaves u, its energy, its rate and the error. */
bool explicit_stage(integrator *m, double dt, double until, fault *f);
/* Sets stability_limit, for a theta below 0.5, and refuses given steps that pass it. */
bool check_stability(integrator *m, fault *f);
/* Before a step of the implicit-explicit partition. */
bool prepare_partition(integrator *m, double dt, double until, fault *f);

/* host/solve/schedule.c */
bool schedule_init(integrator *m, fault *f);
/* False at the end. */
bool next_step(integrator *m, double *dt, double *until);
/* Whether a step stands, given its error over what is allowed. */
bool judge_step(integrator *m, double dt, double error);

/* host/solve/step_error.c: that error, from the vector `error`. */
bool measure_step_error(integrator *m, double *error, fault *f);

/* host/solve/record.c: the probes and the snapshots. */
bool record_init(integrator *m, fault *f);
bool record_step(integrator *m, fault *f);
bool record_probes(integrator *m, fault *f); /* from `probe_values` */
/* How many given steps remain that neither end their run nor reach a snapshot. */
long equal_steps_ahead(const integrator *m);
