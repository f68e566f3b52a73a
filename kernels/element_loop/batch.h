/* A batch: up to LANES consecutive elements of a run, one in each lane, on their way through the
 * loop. Spare lanes repeat the last element, and are never written anywhere. */
#pragma once

#include "kernels/physics/integrand.h"

/* A GPU sets a batch's room aside for every thread that it can hold, so its files define less. */
#ifndef BATCH_NODES
#define BATCH_NODES MAX_NODES_PER_ELEMENT
#define BATCH_POINTS MAX_POINTS
#endif

/* What the loop is compiled for. It is passed by value, so that constants stay constants. */
typedef struct {
    int dimension, nodes, points;
    bool on_grid;
    bool rectangles; /* on a grid, with the basis of rectangle.h */
    /* IN_CELLS or ON_FACES, where the terms are all such and the points as many as the nodes; or 0
     */
    unsigned only;
    bool for_matrix;
} loop_shape;

/* One thread's part of an assembly: it writes the rows from `first` up to `last`. */
typedef struct {
    const weak_form *form;
    const assembly *pass;
    const double *u, *datum;
    double *residual;
    int first, last;
    double *element_matrices; /* NULL, or receives the symmetric matrix of each element of a run */
} loop_task;

enum { MAX_ENTRIES = BATCH_NODES * BATCH_NODES };

/* Arrays of two or three indices are packed by the element's own counts. */
typedef struct {
    const element_run *run;
    const element_set *set;
    const int *dof;    /* of the run's elements */
    int line_start[4]; /* or on a grid, the first on each of its lines */
    int k, count;      /* the first of its elements within the run, and how many */
    int piece[MAX_TERMS_PER_SET][MAX_PARAMETERS]; /* of each spline, where it was last read */

    lanes measure[BATCH_POINTS];                                /* [q] */
    lanes gradient[BATCH_POINTS * MAX_DIMENSION * BATCH_NODES]; /* [q][a][i] */
    lanes per_size[2]; /* on a plane grid: one over a cell's sides */
    lanes first_measure[4],
        measure_step[4]; /* and the measures of the first batch, which a radius changes */
    lanes u[BATCH_NODES];
    lanes temperature[BATCH_POINTS];
    double coldest, hottest; /* of its nodes and points, if a spline needs them */

    lanes residual[BATCH_NODES];
    lanes symmetric[MAX_ENTRIES]; /* [i][j] below the diagonal, and row sums on it */
    lanes rest[MAX_ENTRIES];      /* [i][j] */
    unsigned has_rest;            /* a bit for each term that adds to it */
    run_totals totals;
} element_batch;

/* The element in a lane, within the run. */
LANEWISE int element_in(const element_batch *b, int lane) {
    return b->k + (lane < b->count ? lane : b->count - 1);
}

LANEWISE int dof_in(const element_batch *b, loop_shape s, int lane, int i) {
    return s.on_grid ? corner_dof(b->line_start, i) + element_in(b, lane)
                     : b->dof[element_in(b, lane) * s.nodes + i];
}

/* Node i's entry of a vector, in every lane. */
LANEWISE lanes gather(const element_batch *b, loop_shape s, const double *v, int i) {
    lanes values = broadcast(0);
    if (v && s.on_grid && b->count == LANES)
        return lanes_load(v + corner_dof(b->line_start, i) + b->k);
    for (int lane = 0; v && lane < LANES; lane++)
        LANE(values, lane) = v[dof_in(b, s, lane, i)];
    return values;
}

/* From the nodes to the points. */
LANEWISE void interpolate(const shape_table shape, loop_shape s, const lanes *at_nodes,
                          lanes *at_points) {
    UNROLLED
    for (int q = 0; q < s.points; q++) {
        lanes sum = at_nodes[0]; /* so a uniform field is exact */
        UNROLLED
        for (int i = 1; i < s.nodes; i++)
            sum += shape[q][i] * (at_nodes[i] - at_nodes[0]);
        at_points[q] = sum;
    }
}

LANEWISE lanes *gradients_at(element_batch *b, loop_shape s, int q, int a) {
    return &b->gradient[(q * s.dimension + a) * s.nodes];
}
