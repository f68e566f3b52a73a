/* The steps that make a mesh of cells ready. Each that takes no fault is false when memory is
 * short.
 */
#pragma once

#include "host/mesh/domain.h"

/* Gives every first-order cell and face the nodes of second order. */
bool raise_order(domain *d);

/* Halves every edge. New nodes follow curved ones. */
bool refine_cells(domain *d);

/* Numbers the nodes and the cells in an order that suits the cache. */
bool sort_mesh(domain *d);

bool locate_probes(domain *d, fault *f);

/* Sets the exposure of the faces, constrains those, and adds the links of the contacts. */
bool join_contacts(domain *d, fault *f);

/* Gives a second-order mesh its coarse spaces, of which the last is of first order. */
bool add_lower_order_spaces(domain *d);

void renumber_nodes(cell_list *list, const int *number);
