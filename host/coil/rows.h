/* The rows of a coil, each as one pitch between two films.
 *
 * A draft of each row gives the resistance of its metal: all that the two films do not explain,
 * with the fin's inefficiency. That hardly changes with the films. So the fluids are balanced
 * without any solve, and a few rounds of drafts are enough. */
#pragma once

#include "host/coil/circuit.h"
#include "host/coil/draft.h"

typedef struct {
    pitch_state at; /* the row's means */
    film_report film[SIDES];
    double metal_resistance; /* of one pitch, in K/W */
    /* Of its draft. Temperatures are shares of the way from the fluid inside to that outside. */
    draft_figures shares;
} coil_row;

typedef struct {
    drafter *drafts;
    coil size;
    circuit circuit;
    circuit_row exchange[MAX_ROWS];
    coil_row row[MAX_ROWS];
    double pass_rate[MAX_ROWS], pass_outlet[MAX_ROWS];
    int rows_in_pass[MAX_ROWS];
    double mass_flow[SIDES]; /* inside, NaN for a fluid at one temperature */
    double film_scale;       /* of h outside */
    film_report hottest_films[SIDES];
    warning_list of_materials,
        of_hottest; /* of all the drafts, and of that where the metal is hottest */
} coil_model;

/* From a model of zeros. */
bool solve_rows(coil_model *m, drafter *d, fault *f);

/* With the metal as it is. */
bool balance_fluids(coil_model *m, fault *f);

static inline double metal_at(const pitch_state *at, double share) {
    return at->fluid[INSIDE] + share * (at->fluid[OUTSIDE] - at->fluid[INSIDE]);
}
