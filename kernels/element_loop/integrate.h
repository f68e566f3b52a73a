/* One term, integrated over a batch against every test function, with its derivatives. */
#pragma once

#include "kernels/element_loop/kirchhoff.h"
#include "kernels/element_loop/rectangle.h"
#include "kernels/physics/terms.h"

/* The quadrature point that is being added. */
typedef struct {
    int q;
    lanes measure;       /* with the term's weight */
    const double *shape; /* of each node */
    bool with_rest, couples_axes;
} quadrature_point;

/* r_i += value N_i,  J_ij += (slope + other_slope) N_i N_j */
LANEWISE void add_value(element_batch *b, loop_shape s, quadrature_point at, const integrand *f) {
    const lanes value = at.measure * f->value, slope = at.measure * f->slope;
    UNROLLED
    for (int i = 0; i < s.nodes; i++) {
        if (!s.for_matrix) {
            b->residual[i] += value * at.shape[i];
            continue;
        }
        const lanes row_sum = slope * at.shape[i];
        b->symmetric[i * s.nodes + i] += row_sum;
        UNROLLED
        for (int j = 0; j < i; j++)
            b->symmetric[i * s.nodes + j] += row_sum * at.shape[j];
        for (int j = 0; at.with_rest && j < s.nodes; j++)
            b->rest[i * s.nodes + j] += at.measure * f->other_slope * at.shape[i] * at.shape[j];
    }
}

/* flux . grad N_i, for a flux that has the measure in it */
LANEWISE lanes tested(element_batch *b, loop_shape s, int q, const lanes *flux, int i) {
    lanes sum = flux[0] * gradients_at(b, s, q, 0)[i];
    for (int a = 1; a < s.dimension; a++)
        sum += flux[a] * gradients_at(b, s, q, a)[i];
    return sum;
}

/* r_i += flux . grad N_i,  J_ij += grad N_i . (conductivity grad N_j + drift N_j) */
LANEWISE void add_flux(element_batch *b, loop_shape s, quadrature_point at, const integrand *f) {
    lanes flux[MAX_DIMENSION] = {at.measure}, conductance[MAX_DIMENSION];
    for (int a = 0; a < s.dimension; a++) {
        flux[a] = at.measure * (s.for_matrix ? f->drift[a] : f->flux[a]);
        conductance[a] = at.measure * f->conductivity[a];
    }
    UNROLLED
    for (int i = 0; i < s.nodes; i++) {
        const lanes row = tested(b, s, at.q, flux, i);
        if (!s.for_matrix) {
            b->residual[i] += row;
            continue;
        }
        lanes own_flux[MAX_DIMENSION] = {row};
        for (int a = 0; a < s.dimension; a++)
            own_flux[a] = conductance[a] * gradients_at(b, s, at.q, a)[i];
        for (int a = 0; at.couples_axes && a < s.dimension; a++)
            for (int c = 0; c < s.dimension; c++)
                if (c != a)
                    own_flux[a] +=
                        at.measure * f->coupling[a + c - 1] * gradients_at(b, s, at.q, c)[i];
        UNROLLED
        for (int j = 0; j < i; j++)
            b->symmetric[i * s.nodes + j] += tested(b, s, at.q, own_flux, j);
        if (at.with_rest) {
            UNROLLED
            for (int j = 0; j < s.nodes; j++)
                b->rest[i * s.nodes + j] += row * at.shape[j];
        }
    }
}

OUT_OF_LINE void add_totals(element_batch *b, lanes value, lanes level) {
    b->totals.value += lanes_sum(value, b->count);
    b->totals.gross += lanes_sum(lanes_abs(value), b->count);
    b->totals.level += lanes_sum(lanes_abs(level), b->count);
}

/* About the sum of the diagonal entries. */
LANEWISE lanes stiffness_at(element_batch *b, loop_shape s, bool gives_flux, int q,
                            const integrand *f) {
    lanes sum = f->slope;
    for (int a = 0; gives_flux && a < s.dimension; a++)
        sum += (double)s.nodes * f->conductivity[a] * *gradients_at(b, s, q, a) *
               *gradients_at(b, s, q, a);
    return sum;
}

LANEWISE lanes measure_of(const element_batch *b, loop_shape s, bool lumped, int q) {
    if (!lumped)
        return b->measure[q];
    lanes sum = broadcast(0);
    for (int p = 0; p < (s.only ? s.points : b->set->basis->points); p++)
        sum += b->set->basis->lumping[p][q] * b->measure[p];
    return sum;
}

LANEWISE lanes derivative_at(element_batch *b, loop_shape s, int q, int a) {
    if (s.rectangles)
        return rectangle_derivative(b, a, q);
    lanes sum = broadcast(0);
    UNROLLED
    for (int i = 1; i < s.nodes; i++) /* differences keep their digits at any level */
        sum += gradients_at(b, s, q, a)[i] * (b->u[i] - b->u[0]);
    return sum;
}

/* All four points of rectangles at once. */
LANEWISE void add_to_rectangles(element_batch *b, loop_shape s, bool gives_flux,
                                const quadrature_point *at, const integrand *f) {
    UNROLLED
    for (int a = 0; a < 1 + gives_flux; a++) {
        lanes first[4], drift[4];
        UNROLLED
        for (int q = 0; q < 4; q++) {
            first[q] =
                at[q].measure * (gives_flux ? (s.for_matrix ? f[q].conductivity[a] : f[q].flux[a])
                                            : (s.for_matrix ? f[q].slope : f[q].value));
            drift[q] = at[q].measure * f[q].drift[a];
        }
        if (gives_flux && s.for_matrix)
            rectangle_add_conductivity(b, a, first);
        else if (gives_flux)
            rectangle_add_flux(b, a, first);
        else if (s.for_matrix)
            rectangle_add_slopes(b, first);
        else
            rectangle_add_values(b, first);
        if (gives_flux && s.for_matrix && at->with_rest)
            rectangle_add_drift(b, a, drift);
    }
}

/* Term `index` of the batch's set, with the constants of its row in the table. */
LANEWISE void integrate_term(const loop_task *task, element_batch *b, loop_shape s, int index,
                             term_function *evaluate, int parameters, unsigned flags) {
    const weak_term *t = &task->form->term[b->set->first_term + index];
    const bool gives_flux = flags & GIVES_FLUX, lumped = !gives_flux && !s.rectangles && t->lumped;
    const double(*shape)[MAX_NODES_PER_ELEMENT] =
        lumped ? b->set->basis->identity : b->set->basis->shape;
    const lanes *temperature = lumped ? b->u : b->temperature;
    s.points = lumped && !s.only ? s.nodes : s.points;
    parameters = parameters == ONE_PER_AXIS ? s.dimension : parameters;

    lanes datum[BATCH_POINTS], weight = broadcast(task->pass->weight[t->group]);
    for (int lane = 0; !s.rectangles && t->share && lane < LANES; lane++)
        LANE(weight, lane) *= t->share[b->run->first + element_in(b, lane)];
    if (gives_flux && !s.rectangles && t->in_kirchhoff) {
        integrate_in_kirchhoff(b, s, t, index, weight);
        return;
    }
    const bool uses_datum = !gives_flux && !s.rectangles && t->uses_datum;
    if (uses_datum) {
        lanes at_nodes[BATCH_NODES];
        for (int i = 0; i < s.nodes; i++)
            at_nodes[i] = gather(b, s, task->datum, i);
        interpolate(shape, s, at_nodes, datum);
    }
    parameter_value values[MAX_PARAMETERS][BATCH_POINTS];
    UNROLLED
    for (int n = 0; n < parameters; n++)
        parameter_at_points(&t->parameter[n], b, s, temperature, uses_datum ? datum : NULL,
                            &b->piece[index][n], values[n]);

    quadrature_point at[4]; /* for rectangles; any other point is added as it comes */
    integrand f[4];
    UNROLLED
    for (int q = 0; q < s.points; q++) {
        const int n = s.rectangles ? q : 0;
        const quadrature_point here = {q, weight * measure_of(b, s, lumped, q), shape[q],
                                       (b->has_rest >> index & 1) != 0,
                                       (flags & COUPLES_AXES) != 0};
        point_state state;
        state.dimension = s.dimension;
        state.temperature = temperature[q];
        state.datum = uses_datum ? datum[q] : broadcast(0);
        UNROLLED
        for (int a = 0; a < MAX_DIMENSION; a++)
            state.gradient[a] =
                gives_flux && a < s.dimension ? derivative_at(b, s, q, a) : broadcast(0);
        parameter_value own[MAX_PARAMETERS];
        UNROLLED
        for (int k = 0; k < parameters; k++)
            own[k] = values[k][q];
        at[n] = here;
        clear_integrand(&f[n]);
        evaluate(own, &state, &f[n]);
        if (!s.rectangles)
            (gives_flux ? add_flux : add_value)(b, s, here, f);
        if (!s.for_matrix && task->pass->totals)
            add_totals(b, here.measure * f[n].value,
                       here.measure * stiffness_at(b, s, gives_flux, q, &f[n]) * temperature[q]);
    }
    if (s.rectangles)
        add_to_rectangles(b, s, gives_flux, at, f);
}
