/* A term's parameters at the points of a batch. */
#pragma once

#include "kernels/element_loop/batch.h"

LANEWISE bool depends_on_temperature(const term_parameter *p) {
    return p->of_temperature || p->on_host;
}

static inline ON_EITHER_SIDE double parameter_at(const term_parameter *p, point_query *at,
                                                 int points, int *guess, double *slope) {
    double offset = 0;
    *slope = 0;
    if (p->of_temperature) {
        *guess = spline_find(p->of_temperature, at->temperature, *guess);
        const spline_piece *piece = &p->of_temperature->piece[*guess];
        if (piece->degree != DEFERRED)
            return piece_at(piece, at->temperature, slope);
        at->datum = piece->origin;
        offset = piece->c[0];
    }
    if (!depends_on_temperature(p))
        return p->values[(size_t)(at->run->first + at->k) * (size_t)points + (size_t)at->point];
#ifdef __CUDA_ARCH__
    return offset + NAN; /* only the host can */
#else
    return offset + (p->on_host ? p->on_host(p->context, at, slope) : NAN);
#endif
}

/* One lane after another, for all that does not vectorise. `datum` may be NULL. */
OUT_OF_LINE void parameter_by_lanes(const term_parameter *p, const element_batch *b, int points,
                                    const lanes *temperature, const lanes *datum, bool wants_slope,
                                    int *guess, parameter_value *out) {
    for (int lane = 0; lane < LANES; lane++)
        for (int q = 0; q < points; q++) {
            point_query at = {b->run,
                              b->k + lane,
                              q,
                              LANE(temperature[q], lane),
                              datum ? LANE(datum[q], lane) : 0,
                              wants_slope};
            LANE(out[q].slope, lane) = 0;
            LANE(out[q].value, lane) =
                lane < b->count ? parameter_at(p, &at, points, guess, &LANE(out[q].slope, lane))
                                : 0;
        }
}

/* By Horner's rule. */
LANEWISE parameter_value piece_in_lanes(const spline_piece *piece, lanes temperature,
                                        bool wants_slope) {
    const lanes x = temperature - piece->origin;
    parameter_value at = {broadcast(piece->c[1]) * x + piece->c[0], broadcast(piece->c[1])};
    if (piece->degree <= 1) /* as a table's is */
        return at;
    at.value = broadcast(piece->c[piece->degree]);
    at.slope = broadcast(0);
    for (int k = piece->degree - 1; k >= 0; k--) {
        at.slope = wants_slope ? at.slope * x + at.value : at.slope;
        at.value = at.value * x + piece->c[k];
    }
    return at;
}

/* Each of a few pieces for all the lanes, kept where it holds. False when they are not few. */
OUT_OF_LINE bool parameter_by_pieces(const spline *s, const element_batch *b, int points,
                                     const lanes *temperature, int *guess, parameter_value *out) {
    enum { FEW = 3 };
    const spline_piece *first = &s->piece[ *guess = spline_find(s, b->coldest, *guess)],
                       *last = first;
    while (last->degree != DEFERRED && last->end <= b->hottest && last - first < FEW &&
           last + 1 < s->piece + s->pieces)
        last++;
    if (last->degree == DEFERRED || !(b->hottest < last->end))
        return false;
    for (int q = 0; q < points; q++) {
        parameter_value kept = piece_in_lanes(first, temperature[q], true);
        for (const spline_piece *piece = first + 1; piece <= last; piece++) {
            const parameter_value own = piece_in_lanes(piece, temperature[q], true);
            kept.value =
                lanes_if_above(broadcast(piece->start), temperature[q], kept.value, own.value);
            kept.slope =
                lanes_if_above(broadcast(piece->start), temperature[q], kept.slope, own.slope);
        }
        out[q] = kept;
    }
    return true;
}

/* Neighbouring elements are at like temperatures, so one piece of a spline mostly serves a batch.
 */
LANEWISE void parameter_at_points(const term_parameter *p, const element_batch *b, loop_shape s,
                                  const lanes *temperature, const lanes *datum, int *guess,
                                  parameter_value *out) {
    const spline_piece *piece = p->of_temperature ? &p->of_temperature->piece[*guess] : NULL;
    if (piece && piece->degree != DEFERRED && b->coldest >= piece->start &&
        b->hottest < piece->end) {
        UNROLLED
        for (int q = 0; q < s.points; q++)
            out[q] = piece_in_lanes(piece, temperature[q], s.for_matrix);
    } else if (!depends_on_temperature(p) && !p->values) {
        UNROLLED
        for (int q = 0; q < s.points; q++) {
            out[q].value = broadcast(p->uniform);
            out[q].slope = broadcast(0);
        }
    } else {
        parameter_value found[BATCH_POINTS]; /* apart, so that `out` can stay in registers */
        if (!piece ||
            !parameter_by_pieces(p->of_temperature, b, s.points, temperature, guess, found))
            parameter_by_lanes(p, b, s.points, temperature, datum, s.for_matrix, guess, found);
        UNROLLED
        for (int q = 0; q < s.points; q++)
            out[q] = found[q];
    }
}
