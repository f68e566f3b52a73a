/* What the files behind `weak_form_system` share. */
#pragma once

#include "host/assembly/enclosure.h"
#include "host/assembly/matrix.h"
#include "host/assembly/sets.h"

typedef struct {
    domain_form of_domain;
    form_matrix jacobian;
    linearization assembled; /* what `jacobian` holds, if `is_current` */
    bool is_current;
    double *field; /* on the host, made when first needed */

    enclosures enclosures; /* traced when first needed */

    /* Of the implicit-explicit partition: the heat that leaves through the explicit cells. */
    vector explicit_flow;
    double *explicit_reactions;

    /* For tallies: the runs that heat enters by, and room for what a pass over any runs finds. */
    weak_form inlets;
    run_totals *totals;
    double *reactions;
    /* Of a linear transient. */
    form_matrix mass;
    linear_map *mass_map, *jacobian_map;
    long mapped;            /* the count of matrices when `jacobian_map` was made */
    vector flow_load, lift; /* the second is the energy that varying constraints give */
    double load_time;
} weak_system;

/* For equations whose matrices are constant: products with those take the place of the loop. */
extern const system_ops linear_transient_system;

/* One pass of the element loop on the back end. u and `out` may be NULL. */
bool weak_pass(heat_system *s, assembly pass, vector u, double time, vector out, fault *f);

/* The pass that makes b, or the part of it that has these weights, from the constraints alone. */
bool weak_load(heat_system *s, double time, double flow_weight, double shift, vector scratch,
               vector b, fault *f);

/* Into any storage. */
bool weak_matrix(heat_system *s, form_matrix *m, vector u, linearization wanted, fault *f);

bool weak_jacobian(heat_system *s, vector u, linearization wanted, fault *f);
bool weak_balance(heat_system *s, const solved_field *at, heat_balance *out, fault *f);
bool weak_flows(heat_system *s, vector u, double time, double duration, heat_tally *out, fault *f);
bool weak_storage(heat_system *s, const double *from, const double *to, double time,
                  heat_tally *out, fault *f);
bool weak_start_materials(heat_system *s, double *u, fault *f);
void weak_switch_heater(heat_system *s, int dof, bool is_on);
bool weak_rehearse(heat_system *s, fault *f);
void weak_bend_step(heat_system *s, vector from, vector to, double *host_from, double *host_to);
bool weak_use_kirchhoff(heat_system *s, bool wanted);
void weak_close(heat_system *s);

/* Makes the form's parameters ready for a field on the host. */
bool weak_prepare(heat_system *s, const double *u, double time, fault *f);

/* Makes the irradiation of any enclosures ready for it too, after that. */
bool weak_irradiate(heat_system *s, const double *u, fault *f);

/* A pass for totals or reactions, over fields that the host has. `datum` may be NULL, and so may
 * `on_device`, which is u there. */
void weak_pass_on_fields(heat_system *s, const assembly *pass, const double *u, vector on_device,
                         const double *datum);

/* Makes the form ready for u, and has a device take a pass over some of its runs, if one can. */
bool weak_try_device(heat_system *s, const weak_form *part, const assembly *pass, vector u,
                     double time, bool *has_run, fault *f);

/* A copy of u on the host, with the form's parameters ready for it. NULL on a fault. */
const double *weak_fetch(heat_system *s, vector u, double time, fault *f);

static inline heat_form *form_of(const heat_system *s) {
    return &((weak_system *)s->own)->of_domain.form;
}

/* As the form was last made ready. */
static inline bool is_for_device(const heat_system *s) {
    return s->may_use_device && (s->traits.nonlinear || s->assembles_linear) &&
           form_of(s)->is_portable;
}
