/* The steps of building a kernels/strip_multigrid.h hierarchy. As in the plane, they read the
 * matrix alone. Each is false when memory is short. */
#pragma once

#include "host/precond/interpolation.h"
#include "host/precond/precond.h"
#include "kernels/setup/strips.h"

/* Chooses the planes that are kept across each axis. One is dropped only where every node on it is
 * coupled across it strongly enough. Free each `kept` whatever the outcome. With a device, the
 * grid's matrix is there. */
bool choose_coarse_planes(const strip_grid *g, backend *device, coarsening planes[3]);
double share_kept(const strip_grid *g, const coarsening planes[3]);

/* In this order. */
bool lay_out_coarse_strips(const semicoarsening *step);
bool strip_galerkin_product(semicoarsening *step); /* sets the shares, and coarse = P' fine P */
bool make_strip_transfers(const semicoarsening *step, strip_level *level);

precond_builder build_strip_multigrid;
void strip_multigrid_free(strip_multigrid *hierarchy);
