/* The two flows of a tube, and what is found from them. */
#pragma once

#include "host/films/film.h"
#include "host/problem/physics.h"

enum { INSIDE, OUTSIDE, SIDES };

typedef struct {
    fluid fluid;
    double temperature, pressure, mass_flow, velocity, length;
    int correlation;
    double mass_flux; /* in the bore, or in front of the bank */
    film_report film; /* as it was last found */
} tube_flow;

typedef struct {
    condition condition;
    tube_flow flow;
} tube_side;

static inline bool has_flow(const tube_side *side) {
    return side->flow.fluid.type != NULL;
}

/* What the films of one pitch depend on. */
typedef struct {
    double fluid[SIDES];
    double metal[SIDES]; /* the mean of the bore, and of the fin */
    double flow_share;   /* inside, of the flow that the document gives */
} pitch_state;

typedef struct {
    long pass; /* from 1, in the order of the flow inside */
    double duty, hottest_metal, fin_efficiency;
    struct row_side {
        double inlet, outlet, h, reynolds;
    } side[SIDES];
} rated_row;

typedef struct {
    ITEMS(rated_row) rows; /* in the order of the gas; none until it has been rated */
    double duty, duty_range[2], effectiveness, conductance;
    double mass_flow[SIDES], outlet[SIDES], pressure_drop[SIDES];
    size_t hottest_row;
    double draft_heat; /* into the bore of the pitch that is shown, on the rows' own mesh */
} coil_rating;

extern const char *const side_names[SIDES];
extern const field inside_fields[], outside_fields[];
bool check_tube_side(reader *in, void *target);
