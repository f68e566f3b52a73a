/* Stepping through time.
 *
 * With S(T) the heat stored since the start of the step, and w = -F(T, t) the rate at which it is
 * gained, stage i of a step solves
 *
 *     F(T_i, t_i) + S(T_i) / (gamma dt) = the sum over earlier stages j of (a_ij / gamma) w_j.
 *
 * The sum is the predictor and the solve the corrector. The theta method is the case of one stage,
 * with gamma = theta and the last step's w before it. */
#pragma once

#include "host/solve/newton.h"

enum { MOST_RATES = 3 };

/* The default scheme: three implicit stages of second order, whose last is the step. Its growth
 * factor (1 + (1 - 3 gamma) z / 2)^2 / (1 - gamma z)^3 is never negative and ends at 0, so no mode
 * rings. gamma = 1 - sqrt(2/3), and every other coefficient is 1 / sqrt(6). */
#define OWN_WEIGHT 0.18350341907227397
#define EARLIER_WEIGHT 0.40824829046386302
#define CARRIED_WEIGHT (EARLIER_WEIGHT / OWN_WEIGHT)

typedef struct march march;

typedef struct {
    double time, mass_weight;
    goal aim;
    vector predictor; /* the sum above, or NULL */
    vector rate;      /* receives w */
} stage;

/* A way to solve stages. Each function is false on a fault. */
typedef struct {
    bool (*open)(march *m, fault *f);
    bool (*begin_step)(march *m, double dt, double theta, fault *f);
    bool (*solve)(march *m, const stage *s, fault *f);
    void (*accept)(march *m);
    /* May take more steps of the same length, and add their error. NULL if it never does. */
    bool (*hurry)(march *m, double *error, fault *f);
    void (*close)(march *m);
} stage_solver;

/* For linear equations whose matrix stays, with their state on the back end; and for all the rest.
 */
extern const stage_solver linear_stages, general_stages;

typedef struct {
    size_t run, knot; /* the next of the analysis's runs of steps, or of `knots` */
    long done;        /* steps of that run */
    double run_start;
    double proposal;   /* for the next step, when the error decides */
    number_list knots; /* times that no such step may pass over */
} schedule;

struct march {
    solving *solving;
    const analysis *asked;
    newton newton;
    bool lumped,
        extrapolates; /* the second: whether a stage starts from a guess by the last step's slope */
    double time, dt;  /* reached, and of the step that reached it */
    long step;
    double stability_limit;
    schedule schedule;

    /* On the back end, beside the solver's x. */
    vector start, slope; /* T at `time`, and its mean rate over the last step */
    vector rate[MOST_RATES], predictor, scratch;

    const stage_solver *stages;
    void *state; /* theirs */

    /* On the host. */
    double *initial, *field;
    int *probe_dofs;
    double *probe_values;
};

static inline const krylov *space_of(const march *m) {
    return &m->solving->solver.run.space;
}

/* A vector of unknowns as a field on the host, with the fixed temperatures of a time. */
bool fetch_field(march *m, vector v, double time, double *by_dof, fault *f);

/* w = -F(x) at a time, into the solver's r. Leaves the steady equations assembled. */
bool find_heat_rate(march *m, double time, fault *f);

/* Steps with theta = 0, which solve nothing. */
bool explicit_open(march *m, fault *f);
bool explicit_step(march *m, double dt, double until, fault *f);
void explicit_close(march *m);

/* Sets stability_limit, for a theta below 0.5, and refuses given steps that pass it. */
bool check_stability(march *m, fault *f);

/* host/solve/schedule.c */
bool schedule_init(march *m, fault *f);
/* False at the end. */
bool next_step(march *m, double *dt, double *until);
/* Whether a step stands, given its error over what is allowed. */
bool judge_step(march *m, double dt, double error);

/* host/solve/record.c: the probes and the snapshots. */
bool record_init(march *m, fault *f);
bool record_step(march *m, fault *f);
bool record_probes(march *m, fault *f); /* from `probe_values` */
/* How many given steps remain that neither end their run nor reach a snapshot. */
long steps_to_coast(const march *m);
