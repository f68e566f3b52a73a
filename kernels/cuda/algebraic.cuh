// Algebraic multigrid on the device: a map of its own, and the last level of a solid grid's.
#pragma once

#include "kernels/cuda/hierarchy.cuh"

struct algebraic_cycle : linear_map {
    struct level : algebraic_level {
        float *b, *x, *smoothed;
    };
    std::vector<level> levels;
    const level *on_device = nullptr;
    size_t first_small = 0;
    const double *inverse;
    double scale;

    algebraic_cycle(cuda_backend &be, const algebraic *host);
    // x = cycle(b) on the first level, without the scale. Unless `input` is NULL, b is set from it.
    void run(cuda_backend &be, const double *input);
    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override;
};

// y = scale x, with dots
void deliver_floats(cuda_backend &be, double scale, const float *x, double *y, const double *with,
                    dot_targets to);
