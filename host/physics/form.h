/* A weak form whose parameters are bound to a problem's properties.
 *
 * A property is evaluated as seldom as its dependence allows: once if it is constant, once for each
 * time and point if it depends on those, and into a spline if it depends on temperature alone. Only
 * a formula of temperature and of something else is evaluated within the element loop. */
#pragma once

#include "host/mesh/frame.h"
#include "host/physics/tabulate.h"
#include "host/support/list.h"
#include "host/support/warnings.h"
#include "kernels/physics/terms.h"

typedef struct heat_form heat_form;

/* A parameter that is not constant. */
typedef struct binding {
    tabulation of; /* its properties, whether or not they can be tabulated */
    unsigned depends;
    heat_form *form;
    int set, term, index; /* of the parameter */
    bool lumped;
    double *values;
    double most_load; /* of any time so far: the sum of its elements' sizes */
    bool is_too_narrow;
    struct binding *next;
} binding;

/* Zero-initialise one, and do not move it. */
struct heat_form {
    weak_form weak; /* once it is finished */
    LIST(element_set) sets;
    LIST(weak_term) terms;
    LIST(element_run) runs;
    LIST(void *) arrays; /* that it owns */
    binding *bindings;
    plane_frame frame;
    int row_axis;     /* the problem's axis that the runs of its grid go along */
    unsigned depends; /* all that its parameters do */
    bool has_formula_splines, uses_datum;
    bool rows_repeat; /* equal cells of its grid have equal matrices */
    bool failed;      /* memory ran short */

    double time; /* that the parameters are for, once they are `current` */
    bool current;
    bool is_portable; /* a device could evaluate all its parameters, for the latest field */
    range_error error;
    warning_list warnings;
};

/* Building. Each does nothing once the form has failed. Terms and parameters go to the latest set,
 * and a parameter is the product of two properties, or the integral of that over temperature. */
void *form_array(heat_form *form, size_t count, size_t size);
void form_add_set(heat_form *form, element_set set);
void form_add_term(heat_form *form, weak_term t);
void form_bind(heat_form *form, int index, property a, property b, bool integrated);
void form_free(heat_form *form);

/* Multiplies the first parameter of a term, which was bound with a constant for its second factor.
 */
void form_scale(heat_form *form, int term_index, double factor);

/* Node i of element k of a run, along the problem's axes. */
point form_node(const heat_form *form, const element_run *run, int k, int i);

/* Where in element k of a run the shape functions have these values. */
place form_place(const heat_form *form, const element_run *run, int k, const double *shape);

/* Brings the parameters to a time, and the splines of formulas over a range of temperatures. */
bool form_update(heat_form *form, double time, double coldest, double hottest, int threads,
                 fault *f);

/* Whether every parameter is a number, an array or a spline, between two temperatures. */
bool needs_no_host(const heat_form *form, double coldest, double hottest);

/* After a pass: false when a formula gave a value out of its range. */
bool form_check(heat_form *form, fault *f);
