/* The irradiation of the faces in enclosures, which the element loop takes as a parameter; and how
 * that changes with their temperatures, which Newton's method takes as an operator. */
#pragma once

#include "host/assembly/sets.h"
#include "host/assembly/system.h"
#include "host/radiation/view_factors.h"

/* A face of an enclosure, as the form has it. */
typedef struct {
    const element_run *run;
    const weak_term *term;
    int k, patch;
    size_t point, node; /* where its own begin, in the arrays of all */
} enclosed_face;

typedef struct {
    const domain *domain;
    heat_form *form; /* which owns the arrays */
    view_factors *views;
    int threads;
    enclosed_face *face; /* patch after patch */
    size_t faces;

    /* The operator's nodes, and for each node of each face, its place among those and its entry. */
    int *dofs, *node_of, *entry_of;
    double *temperature, *measure; /* by the first of those; and by quadrature point */

    /* By patch, at the latest temperatures. */
    const radiation_condition **surroundings; /* NULL where it has none */
    double *area, *absorbing_area, *power, *far_power, *loss, *irradiation, *scratch;
    double *resistance, *reference_area; /* the second is what the network was found for */
    double *between, *to_openings;

    /* As of the latest Jacobian. */
    surface_exchange exchange;
    double *kept_area, *kept_resistance, *emission, *absorption;
} enclosures;

/* Traces the rays. Free it whatever the outcome. */
bool enclosures_init(enclosures *e, const domain *d, domain_form *own, struct view_options options,
                     int threads, fault *f);
void enclosures_free(enclosures *e);

/* For the values in `temperature`, once the form's parameters are ready for them. Unless `device`
 * is NULL, it finds the exchange. */
bool irradiate(enclosures *e, backend *device, fault *f);

/* After that. Unless it is `whole`, the operator is a symmetric likeness. */
void linearize_exchange(enclosures *e, double weight, bool whole);

/* After `irradiate`: the error from counting rays, and the view factors if they are wanted. False
 * when memory is short. */
bool report_enclosures(const enclosures *e, radiation_report *out);
