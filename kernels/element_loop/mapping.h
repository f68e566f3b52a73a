/* From the reference element to the real ones: each point's measure, and the gradients of the shape
 * functions there. It knows nothing of heat. */
#pragma once

#include "kernels/element_loop/batch.h"
#include "kernels/physics/terms.h"

typedef lanes small_matrix[MAX_DIMENSION][MAX_DIMENSION];

/* Returns the determinant. In three dimensions the cofactors go round in a cycle. */
LANEWISE lanes adjugate_of(int n, small_matrix m, small_matrix adjugate) {
    lanes determinant = broadcast(n == 0);
    UNROLLED
    for (int a = 0; a < n; a++) {
        UNROLLED
        for (int c = 0; c < n; c++) {
            const int a1 = (a + 1) % n, a2 = (a + 2) % n, c1 = (c + 1) % n, c2 = (c + 2) % n;
            adjugate[c][a] = n == 1   ? broadcast(1)
                             : n == 2 ? (a == c ? m[a1][c1] : -m[a1][c1])
                                      : m[a1][c1] * m[a2][c2] - m[a1][c2] * m[a2][c1];
        }
        determinant += m[a][0] * adjugate[0][a];
    }
    return determinant;
}

/* The area of a face, or the length of an edge, for a unit of its reference element: the root of
 * the determinant of J' J. */
LANEWISE lanes embedded_measure(int dimension, int space, small_matrix jacobian) {
    small_matrix metric = {{broadcast(0)}}, unused = {{broadcast(0)}};
    for (int c = 0; c < dimension * dimension; c++) {
        lanes sum = broadcast(0);
        for (int a = 0; a < space; a++)
            sum += jacobian[a][c / dimension] * jacobian[a][c % dimension];
        metric[c / dimension][c % dimension] = sum;
    }
    return lanes_sqrt(adjugate_of(dimension, metric, unused));
}

typedef lanes node_places[MAX_DIMENSION][BATCH_NODES];

/* dx_a / dxi_c at point q. The nodes are outermost, so that the sums stay in registers. */
LANEWISE void find_jacobian(const element_basis *ref, loop_shape s, int space, int q, node_places x,
                            small_matrix jacobian) {
    UNROLLED
    for (int a = 0; a < space; a++) {
        UNROLLED
        for (int c = 0; c < s.dimension; c++)
            jacobian[a][c] = broadcast(0);
    }
    for (int i = 1; i < s.nodes; i++) {
        UNROLLED
        for (int a = 0; a < space; a++) {
            UNROLLED
            for (int c = 0; c < s.dimension; c++)
                jacobian[a][c] += ref->map_gradient[q][c][i] * (x[a][i] - x[a][0]);
        }
    }
}

/* Elements that are given by their nodes' coordinates. */
LANEWISE void map_elements(element_batch *b, loop_shape s) {
    const element_basis *ref = b->set->basis;
    const int space = s.dimension == MAX_DIMENSION ? MAX_DIMENSION
                      : s.only                     ? s.dimension + (s.only == ON_FACES)
                                                   : b->set->space;
    node_places x;
    lanes radius[BATCH_POINTS], size = broadcast(0);
    small_matrix jacobian = {{size}}, inverse = {{size}};
    for (int lane = 0; lane < LANES; lane++)
        UNROLLED
    for (int i = 0; i < s.nodes; i++) {
        const double *at = node_coordinates(b->set, b->run->first + element_in(b, lane), i);
        for (int a = 0; a < space; a++)
            LANE(x[a][i], lane) = at[a];
    }
    UNROLLED
    for (int q = 0; q < s.points; q++) {
        if (q == 0 || !ref->affine) {
            find_jacobian(ref, s, space, q, x, jacobian);
            size = s.dimension < space ? embedded_measure(s.dimension, space, jacobian)
                                       : adjugate_of(s.dimension, jacobian, inverse);
            for (int lane = 0; s.dimension == 3 && b->set->least_size && lane < LANES; lane++)
                LANE(size, lane) =
                    fmax(LANE(size, lane), b->set->least_size[b->run->first + element_in(b, lane)]);
            const lanes reciprocal = 1 / size;
            UNROLLED
            for (int c = 0; c < s.dimension; c++) {
                UNROLLED
                for (int a = 0; a < s.dimension; a++)
                    inverse[c][a] *= reciprocal;
            }
        }
        b->measure[q] = ref->weight[q] * size;
        for (int i = 0; s.dimension == space && i < s.nodes; i++) {
            UNROLLED
            for (int a = 0; a < s.dimension; a++) {
                lanes sum = broadcast(0);
                UNROLLED
                for (int c = 0; c < s.dimension; c++)
                    sum += inverse[c][a] * ref->gradient[q][c][i];
                gradients_at(b, s, q, a)[i] = sum;
            }
        }
    }
    for (int lane = 0; b->set->coverage && lane < LANES; lane++)
        for (int q = 0; q < s.points; q++)
            LANE(b->measure[q], lane) *= b->set->coverage[b->run->first + element_in(b, lane)];
    if (b->set->radial_axis == NO_AXIS)
        return;
    interpolate(ref->map_shape, s, x[b->set->radial_axis], radius);
    UNROLLED
    for (int q = 0; q < s.points; q++)
        b->measure[q] *= 2 * M_PI * radius[q];
}

/* Elements that are all the reference element, stretched along its axes: the cells of a grid, and
 * with no stretching, a network's links and nodes. This serves a whole run. */
LANEWISE void map_alike(element_batch *b, loop_shape s) {
    const element_basis *ref = b->set->basis;
    double volume = 1;
    UNROLLED
    for (int a = 0; a < s.dimension; a++) {
        const double size = s.on_grid ? b->run->size[a] : 1, reciprocal = 1 / size;
        volume *= size;
        for (int q = 0; q < s.points; q++)
            for (int i = 0; i < s.nodes; i++)
                gradients_at(b, s, q, a)[i] = broadcast(ref->gradient[q][a][i] * reciprocal);
    }
    for (int q = 0; q < s.points; q++)
        b->measure[q] = broadcast(ref->weight[q] * volume);
}

/* Up a run of a plane grid, a point's measure is constant, or grows evenly with the radius. */
LANEWISE void measure_cells(element_batch *b) {
    const element_basis *ref = b->set->basis;
    const element_run *run = b->run;
    const int along = b->set->radial_axis;
    b->per_size[0] = broadcast(1 / run->size[0]);
    b->per_size[1] = broadcast(1 / run->size[1]);
    for (int q = 0; q < 4; q++) {
        const double area = ref->weight[q] * run->size[0] * run->size[1];
        const double across = ref->map_shape[q][2] + ref->map_shape[q][along ? 3 : 1];
        const double step = along == 1 ? 2 * M_PI * run->size[1] * area : 0;
        const double first =
            along == NO_AXIS ? area
                             : 2 * M_PI * (run->corner[along] + run->size[along] * across) * area;
        b->measure_step[q] = broadcast(step);
        for (int lane = 0; lane < LANES; lane++)
            LANE(b->first_measure[q], lane) = first + lane * step;
    }
}
