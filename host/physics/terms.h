/* The terms that a material, a boundary condition, a link and a node each put in a weak form. They
 * go to the form's latest set. The terms themselves are in kernels/physics. */
#pragma once

#include "host/mesh/domain.h"
#include "host/physics/form.h"

/* How the cells of a set are treated. */
typedef struct {
    int dimension;
    bool transient, lumped, control_volumes;
    /* For the implicit-explicit partition, each cell's share in either; otherwise NULL. */
    const double *implicit_share, *explicit_share;
} cell_treatment;

void add_material_terms(heat_form *form, const material *m, cell_treatment how);
void add_condition_terms(heat_form *form, const condition *c);
/* The arrays are by face and by quadrature point, and are filled later. */
void add_enclosure_term(heat_form *form, const radiation_condition *r, const double *share,
                        const double *irradiation);

/* A source of that power in each unit of measure, until it is scaled. Returns the term, or NO_TERM.
 */
enum { NO_TERM = -1 };
int add_power_term(heat_form *form, property power, bool lumped);

/* For the set's elements, which are those at `index` among the domain's. Unless there is only one,
 * their properties must be constants. */
void add_link_terms(heat_form *form, const thermal_link *links, const int *index);
void add_node_terms(heat_form *form, const lumped_node *nodes, const int *index, bool transient);
/* `is_on` holds 1 or 0. In a steady state it is NULL, and the heater is on for a share of the time.
 */
void add_thermostat_term(heat_form *form, const thermostat *t, const double *is_on);
