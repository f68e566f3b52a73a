/* Krylov scalars, which stay with the back end, and the little arithmetic that is done on them.
 * The functions here are shared by every back end, so that all of them stop for the same reasons.
 */
#pragma once

#include "kernels/portable.h"

#include <math.h>
#include <stdbool.h>

/* An index into the back end's SCALAR_COUNT numbers. Number 0 always holds 1, so as a factor it
 * is the same as none, and as a destination it means "not wanted". */
typedef int scalar;
enum { NO_SCALAR = 0, SCALAR_COUNT = 64, MAX_DEGREE = 8 };
/* This and the next are for whoever wants a number for a moment. */
enum { PROBE = 2 };

/* factor * above[0] * above[1] / (below[0] * below[1]), evaluated by the kernel that uses it.
 * When that is not finite the kernel does nothing and the loop halts with HALT_BREAKDOWN. */
typedef struct {
    double factor;
    scalar above[2], below[2];
} coefficient;

typedef enum { HALT_NONE, HALT_TARGET, HALT_CEILING, HALT_BREAKDOWN } halt;

static inline ON_EITHER_SIDE double coefficient_value(coefficient c, const double *scalars) {
    return c.factor * (scalars[c.above[0]] / scalars[c.below[0]]) *
           (scalars[c.above[1]] / scalars[c.below[1]]);
}

static inline ON_EITHER_SIDE halt halt_for_norm(double norm, double target, double ceiling) {
    if (norm <= target)
        return HALT_TARGET;
    return norm <= ceiling ? HALT_NONE : HALT_CEILING; /* NaN goes with the ceiling */
}

/* Solves the normal equations of min |v_0 - sum gamma_j v_j| by L D L', overwriting the lower
 * triangle of gram[i * (count + 1) + j] = v_i . v_j. A vector that rounding cannot tell from a
 * combination of the earlier ones gets gamma = 0, and so do all after it. */
static inline ON_EITHER_SIDE void solve_normal_equations(double *gram, int count, double *gamma) {
    const int n = count + 1;
    int rank = 0;
    for (int i = 1; i < n; i++) {
        double *row = &gram[(long)i * n], length = row[i];
        for (int j = 1; j < i; j++) /* row[j] = L_ij D_j */
            for (int k = 1; k < j; k++)
                row[j] -= row[k] * gram[j * n + k];
        for (int j = 1; j < i; j++) {
            double multiplier = row[j] / gram[j * n + j];
            row[i] -= multiplier * row[j];
            row[0] -= multiplier * gram[(long)j * n]; /* column 0 is the right-hand side */
            row[j] = multiplier;
        }
        if (!(row[i] > 1e-14 * length))
            break;
        rank = i;
    }
    for (int i = count; i >= 1; i--) {
        gamma[i - 1] = i <= rank ? gram[(long)i * n] / gram[i * n + i] : 0;
        for (int k = i + 1; k <= rank; k++)
            gamma[i - 1] -= gram[k * n + i] * gamma[k - 1];
    }
}
