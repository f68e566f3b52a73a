/* First guesses for a series of solves with one symmetric matrix (Fischer, 1998).
 *
 * What the solves add to their guesses spans few directions, as heat spreads smoothly. With a basis
 * p_j of them, orthonormal under A, the best addition to x is the sum of (p_j . r) p_j; and it is
 * often so good that no iteration is needed. */
#pragma once

#include "host/krylov/run.h"

enum { BASIS_SIZE = 14, RECENT_SOLVES = 7 };

/* Zeroed, it does nothing. */
typedef struct {
    vector basis, spare; /* BASIS_SIZE of them, and RECENT_SOLVES */
    vector guess;
    int count;
    long solves;
    double recent[RECENT_SOLVES][BASIS_SIZE]; /* what the last solves added, in the basis */
} projection;

/* The back end keeps the cause of a failure. */
void projection_init(projection *p, const krylov *k);

/* For when the matrix has changed. */
void projection_forget(projection *p);

/* Improves the run's solution, before it is begun. */
void projection_guess(projection *p, krylov_run *run);

/* After the solve, which may have had to iterate. */
void projection_learn(projection *p, krylov_run *run, bool iterated);
