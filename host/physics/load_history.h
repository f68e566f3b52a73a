/* A property of time as a polyline, fine enough to miss nothing of it. Time steps are held to that.
 *
 * Of a formula that also depends on place or temperature, it follows the extremes over those. */
#pragma once

#include "host/problem/expression.h"

typedef struct {
    double time, value;
    double spread; /* over place and temperature */
    double doubt;  /* how far the property may be from the line to the next point */
} load_point;

typedef struct {
    const varying *of;
    LIST(load_point) points; /* from 0 to the end. A jump lies between two, a margin from each */
    number_list jumps;
    double mean, variation, size; /* the last two are the integrals of |value - mean| and |value| */
    bool is_too_fast;             /* for the points that it was allowed */
} load_history;

static inline double jump_margin(double end_time) {
    return 4e-13 * end_time;
}

/* `variables` are the ranges of place and temperature, and of time from 0. False when memory is
 * short. Free the history whatever the outcome. */
bool trace_load(const varying *of, const interval variables[VARIABLES], size_t most_points,
                load_history *h);
void load_history_free(load_history *h);

/* The first point after a time, or the last of all. */
size_t point_after(const load_history *h, double time);
double load_at(const load_history *h, double time);
