/* The steps of building a kernels/strip_multigrid.h hierarchy. As in the plane, they read the
 * matrix alone. Each is false when memory is short. */
#pragma once

#include "host/precond/interpolation.h"
#include "host/precond/precond.h"

enum { NO_UNKNOWN = -1 };

/* A level in double, while the next is made from it. Do not move one. */
typedef struct {
    strip_matrix a;
    unsigned *unknowns;  /* by block: a bit for each lane that holds one */
    strip_layout layout; /* what `a` borrows, on any level but the first */
    block_table table;
} strip_grid;

/* From one level to the next. */
typedef struct {
    const strip_grid *fine;
    strip_grid *coarse;
    int axis, threads;
    const coarsening *planes;
    shares *share; /* by fine dof. A kept node takes all from `behind`, which is itself */
} semicoarsening;

static inline bool holds_unknown(const strip_grid *g, int dof) {
    return g->unknowns[g->a.table->block_of[dof / STRIP]] >> dof % STRIP & 1;
}

/* For the strip whose first node is given: the dofs in `g` of its nodes, or NO_UNKNOWN, once their
 * index i along the axis is made index[i] + shift. With `index` NULL, i + shift. */
typedef struct {
    int axis, count;
    const int *index;
    int shift;
} axis_map;
void find_unknowns(const strip_grid *g, grid_index first, axis_map map, int dof[STRIP]);

/* Of the fine nodes that a coarse strip keeps, or of those `shift` planes on from them. */
static inline void find_fine_unknowns(const semicoarsening *step, int strip, int shift,
                                      int dof[STRIP]) {
    find_unknowns(step->fine, step->coarse->layout.position[strip],
                  (axis_map){step->axis, step->planes->count, step->planes->kept, shift}, dof);
}

/* Chooses the planes that are kept across each axis. One is dropped only where every node on it is
 * coupled across it strongly enough. Free each `kept` whatever the outcome. */
bool choose_coarse_planes(const strip_grid *g, coarsening planes[3]);
double share_kept(const strip_grid *g, const coarsening planes[3]);

/* In this order. */
bool lay_out_coarse_strips(const semicoarsening *step);
bool strip_galerkin_product(semicoarsening *step); /* sets the shares, and coarse = P' fine P */
bool make_strip_transfers(const semicoarsening *step, strip_level *level);

precond_builder build_strip_multigrid;
void strip_multigrid_free(strip_multigrid *hierarchy);
