/* A function of temperature as pieces of polynomials, which any thread or device can evaluate. */
#pragma once

#include "kernels/portable.h"

enum { MAX_SPLINE_DEGREE = 7, DEFERRED = -1 };

/* The sum of c_k (T - origin)^k on [start, end), with zeros past its degree. A piece whose degree
 * is DEFERRED is c_0 plus what the host finds for the stretch from `origin` to T. */
typedef struct {
    double start, end, origin;
    int degree;
    double c[MAX_SPLINE_DEGREE + 1];
} spline_piece;

/* The pieces ascend, and cover every number. */
typedef struct {
    int pieces;
    spline_piece *piece;
} spline;

/* The piece that holds a temperature. `guess` is tried first. */
static inline ON_EITHER_SIDE int spline_find(const spline *s, double temperature, int guess) {
    if (temperature >= s->piece[guess].start && temperature < s->piece[guess].end)
        return guess;
    int low = 0;
    for (int count = s->pieces, half = count / 2; half > 0; count -= half, half = count / 2)
        low += s->piece[low + half].start <= temperature ? half : 0;
    return low;
}

/* By Horner's rule. */
static inline ON_EITHER_SIDE double piece_at(const spline_piece *p, double temperature,
                                             double *slope) {
    const double x = temperature - p->origin;
    double value = p->c[p->degree];
    *slope = 0;
    for (int k = p->degree - 1; k >= 0; k--) {
        *slope = *slope * x + value;
        value = value * x + p->c[k];
    }
    return value;
}
