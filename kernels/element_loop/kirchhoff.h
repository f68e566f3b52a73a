/* Conduction in the Kirchhoff variable U(T), the integral of k: the integral of grad U . grad v,
 * with U interpolated from its values at the nodes.
 *
 * Where k changes severalfold within a cell, k at the Gauss points gives equations that may have
 * several solutions, or with a jump, none. These have one, as U rises with T. The term's parameters
 * are U along each axis, or one for all. */
#pragma once

#include "kernels/element_loop/parameters.h"

/* With K the matrix of a unit conductivity along the axis, r = K U and J = K diag(k). The symmetric
 * part has the mean of the nodes' k. */
LANEWISE void add_kirchhoff_along(element_batch *b, loop_shape s, int axis, lanes weight,
                                  const parameter_value *at_node) {
    lanes mean = broadcast(0);
    for (int i = 0; i < s.nodes; i++)
        mean += at_node[i].slope / (double)s.nodes;
    for (int i = 0; i < s.nodes; i++)
        for (int j = 0; j < s.nodes; j++) {
            lanes unit = broadcast(0);
            for (int q = 0; q < s.points; q++)
                unit += weight * b->measure[q] * gradients_at(b, s, q, axis)[i] *
                        gradients_at(b, s, q, axis)[j];
            if (!s.for_matrix)
                b->residual[i] += unit * (at_node[j].value - at_node[i].value);
            else
                b->rest[i * s.nodes + j] += unit * (at_node[j].slope - mean);
            if (s.for_matrix && j < i)
                b->symmetric[i * s.nodes + j] += unit * mean;
        }
}

OUT_OF_LINE void integrate_in_kirchhoff(element_batch *b, loop_shape s, const weak_term *t,
                                        int index, lanes weight) {
    parameter_value at_node[BATCH_NODES];
    lanes datum[BATCH_NODES]; /* for an integral that the host finds */
    for (int i = 0; i < s.nodes; i++)
        datum[i] = b->u[0];
    for (int axis = 0; axis < s.dimension; axis++) {
        if (axis == 0 || depends_on_temperature(&t->parameter[axis]))
            parameter_by_lanes(&t->parameter[axis], b, s.nodes, b->u, datum, true,
                               &b->piece[index][axis], at_node);
        for (int i = 0; i < s.nodes; i++) /* a link's may be 0, which would leave a row empty */
            at_node[i].slope = lanes_max(at_node[i].slope, broadcast(1e-15));
        add_kirchhoff_along(b, s, axis, weight, at_node);
    }
}
