// A grid as kernels see it. Thread p takes slot p, so every access is coalesced however ragged the
// lines are, and finds its neighbours in a small table.
#pragma once

#include "kernels/cuda/backend.cuh"

// LINE_ALIGNMENT slots of one line: 2 bytes a slot.
struct alignas(16) chunk {
    int line, row;  // of its first slot
    int west, east; // the distances to the neighbours; 0 where the chunk is not swept
};

struct device_grid {
    size_t slots;
    const chunk *chunks;
    const grid_line *line; // line[-1] and line[lines] exist
};

inline const grid_line *upload_lines(cuda_backend &be, const grid_layout &layout) {
    const grid_line *with_ghosts =
        be.upload(layout.line - 1, static_cast<size_t>(layout.lines) + 2);
    return with_ghosts ? with_ghosts + 1 : nullptr;
}

inline device_grid upload_grid(cuda_backend &be, const grid_layout &layout) {
    std::vector<chunk> chunks(layout.slots / LINE_ALIGNMENT);
    for (int i = 0; i < layout.lines; i++) {
        const grid_line *line = &layout.line[i];
        for (int j = line->swept.first; j < line->swept.last; j += LINE_ALIGNMENT)
            chunks[layout_slot(&layout, i, j) / LINE_ALIGNMENT] = {
                i, j, static_cast<int>(line[-1].origin - line->origin),
                static_cast<int>(line[1].origin - line->origin)};
    }
    return {layout.slots, be.upload(chunks), upload_lines(be, layout)};
}

// Row p of A x in the difference form of kernels/stencil.h, where x(q) gives entry q.
template <class Matrix, class Entry>
static __device__ __forceinline__ auto stencil_row(const Matrix &a, chunk at, size_t p, Entry x) {
    const size_t w = p + at.west, e = p + at.east;
    const auto own = x(p);
    return (a.leak[p] * own + a.north[p] * (own - x(p + 1)) + a.north[p - 1] * (own - x(p - 1))) +
           (a.east[p] * (own - x(e)) + a.north_east[p] * (own - x(e + 1)) +
            a.south_east[p] * (own - x(e - 1))) +
           (a.east[w] * (own - x(w)) + a.north_east[w - 1] * (own - x(w - 1)) +
            a.south_east[w + 1] * (own - x(w + 1)));
}
