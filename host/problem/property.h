/* A quantity that may be a constant, a table or a formula. */
#pragma once

#include "host/support/fault.h"

#include <math.h>
#include <stdatomic.h>

enum { OF_PLACE = 1, OF_TIME = 2, OF_TEMPERATURE = 4, FORMULA = 8 };
enum { MAX_TABLE_ROWS = 1000000, MAX_FORMULA_BYTES = 2000, MAX_FORMULAS = 2000 };
enum { MAX_THREADS = 1024 };

typedef struct varying {
    unsigned depends; /* on which of the above */
    size_t rows;      /* of a table */
    double *at, *value;
    double period;       /* of a table of time that repeats, or 0 */
    bool is_assumed;     /* nothing says what a table's first column is */
    const char *pointer; /* in the document */
    struct formula *formula;
    struct varying *next; /* of the same problem */
} varying;

typedef struct {
    double constant; /* NaN when it varies, or is absent */
    const varying *varies;
} property;

/* The first formula whose value was out of range. Threads may share one. */
typedef struct {
    atomic_bool found;
    fault why;
} range_error;

static inline bool in_range(const range_error *error, fault *f) {
    if (error->found)
        *f = error->why;
    return !error->found;
}

/* In a plane body, z is another name for y. */
typedef struct {
    double x, y, z, time, temperature;
    range_error *error; /* may be NULL */
} place;

static inline bool is_given(property p) {
    return p.varies || !isnan(p.constant);
}

/* Whether it is ever other than zero. */
static inline bool is_active(property p) {
    return p.varies || (!isnan(p.constant) && p.constant != 0);
}

static inline unsigned dependence(property p) {
    return p.varies ? p.varies->depends : 0;
}

/* Where the periods of a table begin: at 0, unless its rows reach outside the first from there. */
static inline double period_origin(const varying *v) {
    return v->at[0] >= 0 && v->at[v->rows - 1] <= v->period ? 0 : v->at[0];
}

/* From any thread of one OpenMP team. */
double varying_at(const varying *v, const place *at);

/* What the document left out adds nothing. */
static inline double property_at(property p, const place *at) {
    return p.varies ? varying_at(p.varies, at) : isnan(p.constant) ? 0 : p.constant;
}

/* Whether a value that it gave is one that its key allows. */
bool is_in_range(property p, double value);

/* The first temperature of a table's rows above `after`; infinite if there is none. */
double table_row_after(property p, double after);

/* The derivative with respect to temperature. */
double property_slope(property p, const place *at);

/* The integral of a b over temperature, from `from` to that of the place. */
double integrate_product(property a, property b, double from, const place *at);
