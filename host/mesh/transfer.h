/* A field from one mesh of a body on another, as a first guess. */
#pragma once

#include "host/mesh/domain.h"

/* Both are on grids; or both are from one file, and the second has all the nodes of the first.
 * False when they are neither, or memory is short. */
bool transfer_field(const domain *old, const double *from, const domain *d, double *to,
                    int threads);

/* Of a mesh from a file. Nodes are numbered as in the file, and then as they were made. */
static inline int dof_of_node(const domain *d, size_t node) {
    return d->mesh.dof_of_node ? d->mesh.dof_of_node[node] : (int)node;
}
