/* Time integration, by any scheme of host/solve/scheme.h, for any system. */
#pragma once

#include "host/solve/loads.h"
#include "host/solve/newton.h"
#include "host/solve/predictor.h"

typedef struct {
    size_t run; /* of the analysis's steps */
    long done;  /* steps of that run */
    double run_start, given_end;
    bool is_split;   /* the given step at hand is taken in parts */
    double proposal; /* for the next step, when the error decides */
    double limit;    /* on the next step alone */
} schedule;

/* The heat that has entered and been stored since the start. */
typedef struct {
    heat_tally whole, pending; /* of the steps that stand, and of the one at hand */
    /* Of linear equations, whose flows follow from the mean of u: its integral, likewise. */
    vector integral, pending_integral;
    bool has_pending;
    double throughput; /* the integral of the norm of the rate */
    double *step_start;
} heat_totals;

typedef struct {
    double temperature, time;
    double ceiling; /* that only a cell too coarse for a front could pass */
    vector field;
    double latest; /* the hottest of the latest field */
    bool is_rising;
} peak_so_far;

typedef struct {
    index_list dofs;
    double *before, *now; /* their temperatures */
    bool *is_on;
} thermostat_set;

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
    /* For the loads at the start and the end of a step: a little past a jump, and short of one. */
    double start_load_time, end_load_time;
    long step;
    bool knows_no_rate; /* at the start of the step, or none that could be trusted */
    double stability_limit;
    schedule schedule;
    load_set loads;
    heat_totals totals;
    peak_so_far peak;
    thermostat_set thermostats;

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
    double *initial, *field; /* the first has the fixed temperatures in it */
    size_t probe_nodes;      /* of all the probes, one after another */
    int *probe_dofs;
    double *probe_values;
} integrator;

static inline const krylov *space_of(const integrator *m) {
    return &m->state->solver.run.space;
}

static inline bool is_controlled(const integrator *m) {
    return m->asked->steps.count == 0 ||
           (m->schedule.is_split && m->asked->scheme != SCHEME_EXPONENTIAL);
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
void schedule_init(integrator *m);
/* False at the end. */
bool next_step(integrator *m, double *dt, double *until);
/* Whether a step stands, given its error over what is allowed. */
bool judge_step(integrator *m, double dt, double error);

/* Whether it is to be taken again, with only a share of its length. */
bool cut_step(integrator *m, double dt, double share);

/* host/solve/step_error.c: that error, from the vector `error`. */
bool measure_step_error(integrator *m, double *error, fault *f);

/* host/solve/record.c: the probes and the snapshots. */
bool record_init(integrator *m, fault *f);
bool record_step(integrator *m, fault *f);
bool record_probes(integrator *m, fault *f); /* from `probe_values` */
/* How many given steps remain that neither end their run nor reach a snapshot. */
long equal_steps_ahead(const integrator *m);

/* host/solve/start.c: sets the result's temperature as the document has it at t = 0, fixed nodes
 * too. */
bool set_initial_field(integrator *m, fault *f);

/* host/solve/totals.c */
/* Takes the fixed nodes from the initial field to their own temperatures. */
bool totals_init(integrator *m, fault *f);
/* Adds the flows at a stage, which stand for so long. */
bool add_to_totals(integrator *m, vector u, double time, double duration, fault *f);
bool settle_totals(integrator *m, double dt, bool step_stands, fault *f);
/* Sets the result's totals and its balance, from its field. */
bool report_totals(integrator *m, fault *f);
void totals_free(heat_totals *totals);

/* host/solve/peak.c */
void peak_init(integrator *m);
void watch_for_peak(integrator *m, vector u, double time);
bool report_peak(integrator *m, fault *f);

/* host/solve/thermostats.c */
bool thermostats_init(integrator *m, fault *f);
/* The share of the step just solved at which the first switch is due; 1 or more if none is before
 * its end. */
double share_to_switch(integrator *m);
/* After a step that stands. Returns whether any switched. */
bool switch_thermostats(integrator *m);
void thermostats_free(thermostat_set *set);
