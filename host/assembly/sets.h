/* From a domain to its weak form: its cells, faces, links and nodes as sets of like elements. */
#pragma once

#include "host/fem/basis.h"
#include "host/physics/terms.h"

enum { NO_SURFACE = -1 };

/* What the host knows of each set. */
typedef struct {
    int material, surface; /* of cells, or of faces */
    int power_term;
    double *implicit_share, *explicit_share;
    /* Of faces in an enclosure: which of the domain's each is, and whether it radiates. */
    int *face;
    double *radiating_share;
    int enclosure_term;
} set_notes;

#define NO_NOTES                                                                                   \
    ((set_notes){.material = NO_MATERIAL, .surface = NO_SURFACE, .power_term = NO_TERM})

/* Zero-initialise one, and do not move it. */
typedef struct {
    heat_form form;
    LIST(set_notes) notes;
    double *heater_is_on;                      /* by dof, in a transient with thermostats */
    const element_basis *basis[ELEMENT_TYPES]; /* each made when it is first needed */
} domain_form;

/* Free it whatever the outcome. */
bool domain_form_init(domain_form *own, const domain *d, const int *constrained, fault *f);
void domain_form_free(domain_form *own);

/* For its parts. A lack of memory fails the form. */
const element_basis *basis_of(domain_form *own, const domain *d, element_type type);
void add_set(domain_form *own, element_set set, set_notes notes);
void add_cell_set(domain_form *own, const domain *d, element_set set, int material_index);
void add_grid_cells(domain_form *own, const domain *d);

/* Once the form is whole: divides each `power` by the volume or area that it is spread over. */
bool spread_powers(domain_form *own, const domain *d, fault *f);

/* The weights of control volumes add up to their cell once for each axis. */
static inline double true_volume(const domain *d, double measure) {
    return d->control_volume ? measure / d->dimension : measure;
}
