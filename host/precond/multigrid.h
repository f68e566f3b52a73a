/* The steps of building a kernels/multigrid.h hierarchy. All of them read the matrix alone, never
 * the geometry, so stretched cells, jumps in conductivity and holes need no special case. */
#pragma once

#include "kernels/device_ops.h"

void multigrid_free(multigrid *hierarchy);

/* Chooses the lines and rows that the next level keeps, and lays out `half` and that level.
 * A line is dropped only where every node on it is coupled across it at least `threshold` times as
 * strongly as along it; the threshold is lowered if nothing else will do. With a device, the
 * level's matrix is there. */
bool choose_coarse_grid(multigrid_level *level, double threshold, int threads, backend *device);

/* Sets the level's interpolation, and coarse = P' a P, which the caller frees. */
bool galerkin_product(multigrid_level *level, const stencil *a, int threads, stencil *coarse);

/* Inverts the last level's matrix, which has at most MULTIGRID_MAX_DIRECT unknowns. */
void invert_last_level(const stencil *a, multigrid *hierarchy);
