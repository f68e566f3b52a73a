// A level of multigrid in a plane, as kernels see it.
#pragma once

#include "kernels/cuda/grid.cuh"

struct plane_level {
    device_grid grid;
    level_matrix a;
    const grid_line *half;
    coarsening lines, rows;
    float *b, *x, *spare;
};

static __device__ __forceinline__ bool holds(const grid_line &line, int row) {
    return row >= line.nodes.first && row < line.nodes.last;
}

// The levels that plane_setup.cu has built, for the map that is being made.
std::vector<plane_level> take_plane_levels(cuda_backend &be);
