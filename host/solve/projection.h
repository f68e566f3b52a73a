/* First guesses for a series of solves with one symmetric matrix (Fischer, 1998).
 *
 * What the solves add to their guesses spans few directions, as heat spreads smoothly. With a basis
 * p_j of them, orthonormal under A, the best addition to x is the sum of (p_j . r) p_j; and it is
 * often so good that no iteration is needed. */
#pragma once

#include "host/krylov/run.h"

enum { BASIS_SIZE = 14, MEMORIES = 7 };

/* Zeroed, it does nothing. */
typedef struct {
    vector basis, spare; /* BASIS_SIZE of them, and MEMORIES */
    vector guess;
    int count;
    /* What the solves added, in the basis, summed with memories of 1, 3, 9 ... solves. The long
     * sums hold the slow modes, nearly free of the error that each solve leaves. */
    double recent[MEMORIES][BASIS_SIZE];
} projection;

/* The back end keeps the cause of a failure. */
void projection_init(projection *p, const krylov *k);

/* For when the matrix has changed. */
void projection_forget(projection *p);

/* Improves the run's solution, before it is begun. */
void projection_guess(projection *p, krylov_run *run);

/* Tells of a change, in the basis, that was made without it over so many solves. */
void projection_remember(projection *p, const double *added, double solves);

/* After the solve, which may have had to iterate. */
void projection_learn(projection *p, krylov_run *run, bool iterated);
