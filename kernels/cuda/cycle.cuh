// A level of multigrid in a plane, as kernels see it.
#pragma once

#include "kernels/cuda/grid.cuh"
#include "kernels/cuda/hierarchy.cuh"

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
