/* A problem document, checked and typed, in SI. What the document leaves out is NaN for a quantity
 * and -1 for a count. */
#pragma once

#include "host/krylov/method.h"
#include "host/precond/precond.h"
#include "host/problem/physics.h"

enum { MAX_NODES = 100000000, MAX_PROBES = 10000 };
enum { MAX_STEPS = 10000000, MAX_SNAPSHOTS = 10000, MAX_RUNS = 1000 };

typedef enum { BACKEND_AUTO, BACKEND_CPU, BACKEND_CUDA } backend_choice;
typedef enum { ASSEMBLY_AUTO, ASSEMBLY_HOST } assembly_choice;
typedef enum { ORDER_AUTO, ORDER_COLOURS, ORDER_NATURAL } element_ordering;

typedef struct {
    const krylov_method *method;        /* NULL for auto */
    const precond_type *preconditioner; /* NULL for auto */
    int criterion;                      /* as host/krylov/run.h numbers them */
    int backend;                        /* a backend_choice */
    int assembly;                       /* an assembly_choice */
    int ordering;                       /* an element_ordering */
    long degree, restart, augment, bfgs_vectors, fill, max_iterations, threads;
    double omega, tolerance, initial_guess, time_limit;
    double accuracy; /* of the span, where that must be finer than usual; or 0 */
} solver_options;

typedef struct {
    long count;
    double dt;
} step_run;

enum { SCHEME_AUTO, SCHEME_FORWARD, SCHEME_EXPONENTIAL, SCHEME_CRANK_NICOLSON, SCHEME_BACKWARD };
enum { CAPACITY_AUTO, CAPACITY_CONSISTENT, CAPACITY_LUMPED };

typedef struct {
    int transient, scheme, capacity;
    property initial_temperature;
    ITEMS(step_run) steps;
    double end_time; /* always known */
    double theta, accuracy, max_step;
    bool implicit_explicit, starts_steady;
    bool replaces_exponential; /* that scheme was named, but with no steps */
    ITEMS(double) snapshot_times;
    long snapshot_count;
} analysis;

/* Of steps that error control chooses: their error as a share of the span, and the longest as a
 * share of the whole time, which keeps the history fine enough to draw. */
static const double default_step_accuracy = 1e-4, longest_step = 1.0 / 50;

/* The level of view factors that only a first guess needs. */
enum { ROUGH_VIEWS = -3 };

enum { STUDY_COMPARE, STUDY_SWEEP, STUDY_REFINE, STUDY_FIT, STUDY_RATING };

/* A bank of tubes that is to be rated. */
typedef struct {
    bool present;
    long tubes_per_row, passes, rows_per_pass;
    double length;
} coil;

typedef struct {
    bool present; /* and of several runs: a rating alone is one */
    int type;
    ITEMS(solver_options) solvers;
    const char *pointer, *target_path;
    ITEMS(const cJSON *) values;
    const cJSON *range[2], *target_value;
    long levels;
    coil rating, own_keys; /* the second as a study of the type `rating` gives it */
} study;

typedef struct {
    const char *name; /* in a network */
    coordinate_list at;
} probe;

typedef struct problem problem;

/* How one kind of model is written in a document. */
typedef struct {
    const char *name, *about;
    const field *fields;
    size_t size;                            /* of the struct that the fields fill */
    bool (*check)(reader *in, void *model); /* may be NULL */
    bool (*finish)(reader *in, problem *p); /* once the rest is read; may be NULL */
    int probe_coordinates;                  /* 0 for names; -1 for no probes */
    bool may_be_solid;                      /* and then has probes of three */
    bool steady_only, refinable, has_rating;
    bool meshes_itself; /* its `mesh` may be left out */
} model_schema;

struct problem {
    cJSON *document;         /* owns the strings */
    const byte_list *bundle; /* borrowed, for the files; may be NULL */
    holdings held;
    const char *name;
    const model_schema *const *schemas; /* of the models that it could have had; ends with NULL */
    const model_schema *schema;
    void *model; /* as its schema reads it */
    analysis analysis;
    solver_options solver;
    study study;
    ITEMS(probe) probes;
    double accuracy;
    bool has_no_mesh; /* and could have had one */
    bool wants_condition_number, wants_system, wants_heat_flux, wants_error, wants_view_factors;
    cold_number cold;
    noted_key planar_only, plane_only; /* as the reader found them */
    int refinement; /* how many times the cells are halved; or if it is negative, doubled */
    const struct mesh_changes *changes; /* made before those; may be NULL */

    struct view_options {
        int level;                /* each doubles the patches of an enclosure, and their rays */
        bool is_coarsened;        /* the patches are then made twice as wide, for a comparison */
        struct view_cache *cache; /* borrowed; may be NULL */
    } views;

    /* Of a variant: the new value in SI, if it is a quantity. */
    double varied_value;
    const quantity *varied_kind;
};

/* Free `p` whatever the outcome. The bundle must outlive it. */
bool problem_parse(const char *bytes, size_t length, const model_schema *const *schemas, problem *p,
                   fault *f);
bool problem_from_bundle(const byte_list *bundle, const model_schema *const *schemas, problem *p,
                         fault *f);
void problem_free(problem *p);

/* For solves whose iterations nobody sees: of all that was asked, only the limits are kept. */
solver_options plain_solver(const solver_options *asked);

/* `coordinates` is as a schema's probe_coordinates. */
bool check_probes(const problem *p, int coordinates, fault *f);

/* The same problem with no study but its rating, and with `value`, unless that is NULL, at the
 * study's pointer. */
bool problem_variant(const problem *base, const cJSON *value, problem *p, fault *f);

/* Puts as many steps of half the length in place of the given ones, so many times. False if that
 * would pass the limit. */
bool halve_steps(analysis *a, int times);

/* Whether the mesh and the steps are ours to choose. Explicit steps must shrink with the square of
 * the smallest cell, and a refine study halves the mesh that it has. */
static inline bool seeks_accuracy(const problem *p) {
    const bool is_explicit = p->analysis.theta < 0.5 || p->analysis.implicit_explicit;
    return (p->accuracy > 0 || (p->has_no_mesh && !(p->analysis.transient && is_explicit))) &&
           !(p->study.present && p->study.type == STUDY_REFINE);
}
