/* A problem document, checked and typed, in SI. What the document leaves out is NaN for a quantity
 * and -1 for a count. */
#pragma once

#include "host/krylov/method.h"
#include "host/precond/precond.h"
#include "host/problem/bundle.h"
#include "host/support/fault.h"

enum { MAX_NODES = 100000000, MAX_PROBES = 10000, MAX_THREADS = 1024 };

typedef struct {
    double x, y; /* r and z when the body is axisymmetric */
} point;

typedef struct {
    point conductivity;
    double density, specific_heat, heat_source;
} material;

typedef struct {
    double temperature, heat_flux;
    struct convection {
        double h, temperature;
    } convection;
} condition;

typedef struct {
    struct tube_geometry {
        double inner_radius, outer_radius, layer_thickness, fin_radius, fin_thickness, fin_pitch;
    } geometry;
    struct tube_materials {
        material tube, layer, fin;
    } materials;
    condition inside, outside;
    struct tube_mesh {
        long nodes;
        struct tube_divisions {
            long wall, layer, fin, fin_half_thickness, half_gap;
        } divisions;
    } mesh;
} finned_tube;

typedef enum { BACKEND_AUTO, BACKEND_CPU, BACKEND_CUDA } backend_choice;

typedef struct {
    const krylov_method *method;        /* NULL for auto */
    const precond_type *preconditioner; /* NULL for auto */
    int criterion;                      /* a norm_kind */
    int backend;                        /* a backend_choice */
    long degree, max_iterations, threads;
    double tolerance, initial_guess, time_limit;
} solver_options;

typedef struct {
    struct cJSON *document; /* owns the strings */
    const char *name;
    int model_type, analysis_type;
    finned_tube tube;
    solver_options solver;
    struct probe_list {
        point *at;
        size_t count;
    } probes;
    bool wants_condition_number;
} problem;

/* Free `p` whatever the outcome. */
bool problem_parse(const char *bytes, size_t length, problem *p, fault *f);
bool problem_from_bundle(const byte_list *bundle, problem *p, fault *f);
void problem_free(problem *p);

const char *problem_model_name(const problem *p);

/* The half of the gap between two fins: exactly 0 when they touch. */
double tube_half_gap(const struct tube_geometry *g);
