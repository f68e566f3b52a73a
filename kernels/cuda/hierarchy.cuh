// The levels of multigrid while the device builds them.
#pragma once

#include "kernels/cuda/backend.cuh"

template <class Level> struct hierarchy_builder : possession {
    std::vector<Level> levels;
    int kept, scratch; // the owners of what the map will have, and of the rest

    explicit hierarchy_builder(cuda_backend &be) : kept(++be.maps_made), scratch(++be.maps_made) {}
};

// For the map that is being made. The builder is gone afterwards.
template <class Level>
std::vector<Level> take_levels(cuda_backend &be, hierarchy_builder<Level> *&builder) {
    hierarchy_builder<Level> &b = *std::exchange(builder, nullptr);
    std::vector<Level> levels = std::move(b.levels);
    be.adopt(b.kept);
    be.release(b.scratch);
    return levels;
}
