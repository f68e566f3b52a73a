/* One element of any kind, and its arrays. */
#pragma once

#include "host/mesh/domain.h"

typedef enum { CELL, SURFACE_EDGE, NETWORK_LINK, NETWORK_NODE } element_kind;

typedef struct {
    element_kind kind;
    int count, dof[ELEMENT_NODES];
    size_t index; /* among its kind; on a grid, a cell's first dof */
    const material *material;
    point at[ELEMENT_NODES];
    int line; /* the first that a cell of a grid touches */
} element;

typedef void element_visitor(void *context, const element *e);

/* Those that touch dofs [first, last), and perhaps others, in natural order. */
void for_each_cell(const domain *d, int first, int last, element_visitor *visit, void *context);
/* All that are not cells. */
void for_each_other_element(const domain *d, element_visitor *visit, void *context);
/* The cells round a node of a grid. */
void for_each_cell_at(const domain *d, int dof, element_visitor *visit, void *context);

/* Where and when the equations are made. At each node they say that
 *
 *     flow_weight F(T, t) + mass_weight S(T) = 0,
 *
 * where F is the heat that flows away, and S the heat stored since `before`. */
typedef struct {
    double time, flow_weight, mass_weight;
    const double *temperature; /* about which they are linearised; NULL when they are linear */
    const double *before;      /* NULL stands for 0 K, with a constant capacity */
    bool newton;               /* with the whole derivative, not only its symmetric part */
    bool lumped;
    /* Cells flagged by their index conduct at the `predicted` temperatures, and are lumped. */
    const bool *is_explicit;
    const double *predicted;
    trouble *trouble;
} instant;

/* Near T, row i is  row_sum_i T_i + sum entry_ij (T_j - T_i) + sum skew_ij T_j - load_i. */
typedef struct {
    element_block entry; /* symmetric; its diagonal means nothing */
    double row_sum[ELEMENT_NODES], load[ELEMENT_NODES];
    double stored[ELEMENT_NODES]; /* S, when there is a temperature */
    double source;                /* the heat released in it */
    double gross;                 /* the sizes of the terms of its heat flow, added */
    bool has_skew;
    element_block skew;
} element_arrays;

void element_arrays_of(const domain *d, const element *e, const instant *now, element_arrays *out);
void cell_arrays(const domain *d, const element *e, const instant *now, element_arrays *out);

/* Row i of arrays that have no skew part, at a field. */
static inline double element_row(const element *e, const element_arrays *a, int i,
                                 const double *values) {
    const double own = values[e->dof[i]];
    double sum = a->row_sum[i] * own - a->load[i];
    for (int j = 0; j < e->count; j++)
        sum += a->entry[i][j] * (values[e->dof[j]] - own);
    return sum;
}

/* What an integral over an element is taken from. */
typedef struct {
    double weight, n[ELEMENT_NODES];
    point gradient[ELEMENT_NODES];
} sample;

static inline double sampled(const element *e, const sample *s, const double *values) {
    double value = 0;
    for (int i = 0; values && i < e->count; i++)
        value += s->n[i] * values[e->dof[i]];
    return value;
}

static inline place place_of(const element *e, const sample *s, const instant *now) {
    place at = {0, 0, now->time, sampled(e, s, now->temperature), now->trouble};
    for (int i = 0; i < e->count; i++) {
        at.x += s->n[i] * e->at[i].x;
        at.y += s->n[i] * e->at[i].y;
    }
    return at;
}

/* Adds the integral of N_i (slope T - supply). */
static inline void add_linear_term(const element *e, const sample *s, double slope, double supply,
                                   bool lumped, element_arrays *out) {
    for (int i = 0; i < e->count; i++) {
        const double share = s->weight * s->n[i];
        out->row_sum[i] += share * slope;
        out->load[i] += share * supply;
        for (int j = 0; !lumped && j < e->count; j++)
            out->entry[i][j] += share * slope * s->n[j];
    }
}

/* Adds the heat stored at a capacity that is the product of two properties. It is integrated over
 * temperature, so a step across a peak in the specific heat loses none of it. */
void add_storage(const element *e, const sample *s, property a, property b, bool lumped,
                 const instant *now, element_arrays *out);
