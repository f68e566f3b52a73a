/* The elements of a domain's tensor grid. */
#pragma once

#include "host/mesh/domain.h"

/* The type of its cells, or with one dimension less of its faces. */
element_type grid_element(const domain *d, int dimension);

/* The node at xi in the cell whose lowest node is given; or unless `normal` is NO_AXIS, in the face
 * across that axis. */
grid_index element_node(const domain *d, grid_index lowest, int normal, point xi);

/* Lists the cells of a patch, or likewise the faces on one side of it. False when memory is short.
 */
bool add_grid_elements(const domain *d, grid_index patch, int normal, int tag, cell_list *list);

/* Turns the domain into a mesh of cells. False when memory is short. */
bool list_grid_cells(domain *d);
