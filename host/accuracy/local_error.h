/* The error that a temperature has from lying between nodes. It changes erratically from one mesh
 * to the next, so a difference between meshes may miss it. */
#pragma once

#include "host/accuracy/estimate.h"
#include "host/mesh/transfer.h"

/* Of the sequence's finest level, for each probe and then each extreme. False when memory is short.
 */
bool find_local_errors(const mesh_sequence *s, double *error);

/* At each dof of a mesh from a file, a finer one's temperature less its own. Free it with
 * array_free. NULL when memory is short. */
double *change_at_nodes(const result *coarse, const result *fine);

/* Of any field on a grid, even one whose cells are listed. */
static inline double value_on_grid(const domain *d, const double *u, grid_index node) {
    const int dof = grid_dof(d, node);
    return u[d->mesh.dof_of_grid_dof ? d->mesh.dof_of_grid_dof[dof] : dof];
}

/* Along one of the grid's axes, in the patch that holds a point of the body: the most that the
 * field may sag between two nodes there, and how far across its cell the point is. */
typedef struct {
    grid_index patch;
    double sag[MAX_DIMENSION];
    point across;
} curvature;
curvature curvature_at(const domain *d, const double *u, point at);
