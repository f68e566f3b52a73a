/* One number for each element of a batch. The tuned CPU kernels define SIMD_BYTES first, and get a
 * SIMD vector; the reference and a CUDA thread get a plain double. Arithmetic on either is written
 * with the usual operators. */
#pragma once

#include "kernels/portable.h"

#include <math.h>
#include <string.h>

/* A file that compiles the element loop for constant counts defines FOR_CONSTANTS, to have all of
 * it inlined and unrolled. With a sanitizer's checks in it, that would take minutes. */
#if defined(FOR_CONSTANTS) && !defined(__SANITIZE_ADDRESS__)
#define LANEWISE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 4")
#else
#define LANEWISE static inline ON_EITHER_SIDE
#define UNROLLED
#endif
#define OUT_OF_LINE static __attribute__((noinline, unused)) ON_EITHER_SIDE
#define ASSUME(truth) ((truth) ? (void)0 : __builtin_unreachable())
#define LANE(v, lane) (((double *)&(v))[lane])

#ifdef SIMD_BYTES
typedef double lanes __attribute__((vector_size(SIMD_BYTES)));
enum { LANES = SIMD_BYTES / sizeof(double) };
#else
typedef double lanes;
enum { LANES = 1 };
#endif

LANEWISE lanes broadcast(double x) {
    const lanes zero = {0};
    return x - zero;
}

/* a > b ? above : otherwise */
LANEWISE lanes lanes_if_above(lanes a, lanes b, lanes above, lanes otherwise) {
#ifdef SIMD_BYTES
    typedef __typeof__(a > b) bits;
    return (lanes)(((a > b) & (bits)above) | (~(a > b) & (bits)otherwise));
#else
    return a > b ? above : otherwise;
#endif
}

LANEWISE lanes lanes_max(lanes a, lanes b) {
    return lanes_if_above(a, b, a, b);
}

LANEWISE lanes lanes_min(lanes a, lanes b) {
    return lanes_if_above(a, b, b, a);
}

LANEWISE lanes lanes_abs(lanes a) {
    return lanes_max(a, -a);
}

LANEWISE lanes lanes_sqrt(lanes a) {
    for (int lane = 0; lane < LANES; lane++)
        LANE(a, lane) = sqrt(LANE(a, lane));
    return a;
}

LANEWISE lanes lanes_load(const double *from) {
    lanes v;
    memcpy(&v, from, sizeof v);
    return v;
}

LANEWISE void lanes_add_to(double *to, lanes v) {
    v += lanes_load(to);
    memcpy(to, &v, sizeof v);
}

LANEWISE void lanes_add_to_floats(float *to, lanes v) {
#ifdef SIMD_BYTES
    typedef float narrow __attribute__((vector_size(SIMD_BYTES / 2), aligned(sizeof(float))));
    *(narrow *)to += __builtin_convertvector(v, narrow);
#else
    *to += (float)v;
#endif
}

/* Of the first `count` lanes. */
LANEWISE double lanes_sum(lanes v, int count) {
    double sum = 0;
    for (int lane = 0; lane < count; lane++)
        sum += LANE(v, lane);
    return sum;
}
