/* From a domain to its weak form: its cells, faces, links and nodes as sets of like elements. */
#pragma once

#include "host/fem/element.h"
#include "host/physics/terms.h"

enum { NO_SURFACE = -1 };

/* What the host knows of each set. */
typedef struct {
    bool is_cells;
    int surface;
    double *implicit_share, *explicit_share;
} set_notes;

/* Zero-initialise one, and do not move it. */
typedef struct {
    heat_form form;
    LIST(set_notes) notes;
    LIST(struct tabulated_element {
        const reference_element *element;
        element_basis *basis;
    })
    bases;
} domain_form;

/* False when memory is short. Free it whatever the outcome. */
bool domain_form_init(domain_form *own, const domain *d, const int *constrained);
void domain_form_free(domain_form *own);
