/* Seeded systems of awkward shapes, for holding one back end against another. */
#pragma once

#include "host/assembly/system.h"

#include <stdint.h>

/* Uniform in (-1, 1), by SplitMix64. */
double random_signed(uint64_t *state);

/* A finned tube with these cells, cooled inside, and with its outside fixed or heated. Free the
 * system whatever the outcome. */
bool fixture_tube(struct tube_divisions cells, bool fixed_outside, grid_system *s);

/* A nonsymmetric matrix with a dominant diagonal and rows of very different lengths. */
bool fixture_sparse(int rows, uint64_t seed, csr *a);
