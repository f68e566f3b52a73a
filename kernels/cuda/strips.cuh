// A solid grid and its multigrid levels, as kernels see them.
#pragma once

#include "kernels/cuda/backend.cuh"
#include "kernels/cuda/hierarchy.cuh"

template <class Block> struct device_strips {
    size_t dofs;
    const strip_neighbours *neighbours;
    const int *block_of;
    const Block *block;
};

// One that is not smoothed has no blocks, and one vector for b and then for x.
struct solid_level : device_strips<smoother_block> {
    float *b, *x, *smoothed;
    strip_transfer restriction, prolongation;
};

// Gives a level its vectors, once it has the rest.
inline solid_level with_vectors(cuda_backend &be, solid_level level) {
    level.b = level.x = be.zeros<float>(level.dofs);
    if (level.block) {
        level.x = be.zeros<float>(level.dofs);
        level.smoothed = be.zeros<float>(level.dofs);
    }
    return level;
}
