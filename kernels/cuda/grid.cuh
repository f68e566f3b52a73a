// A grid as kernels see it. Thread p takes dof p, so every access is coalesced however ragged the
// lines are, and finds its neighbours in a small table.
#pragma once

#include "kernels/cuda/backend.cuh"

// LINE_ALIGNMENT dofs of one line: a byte a dof.
struct alignas(8) chunk {
    int line, row; // of its first dof; the line is -1 where the chunk is not swept
};

// Where a node's entry of a vector is, and where its coefficients are.
struct address {
    ptrdiff_t dof, shared;
};

struct node {
    const grid_line *line;
    int row;
    __device__ __forceinline__ address at(int di, int dj) const {
        return {line[di].origin + row + dj, line[di].shared + row + dj};
    }
};

struct device_grid {
    size_t dofs;
    const chunk *chunks;
    const grid_line *line; // line[-1] and line[lines] exist
};

inline const grid_line *upload_lines(cuda_backend &be, const grid_layout &layout) {
    const grid_line *with_ghosts =
        be.upload(layout.line - 1, static_cast<size_t>(layout.lines) + 2);
    return with_ghosts ? with_ghosts + 1 : nullptr;
}

device_grid upload_grid(cuda_backend &be, const grid_layout &layout);

// Calls visit(p, node) for this thread's share of the swept dofs.
template <class Visit>
static __device__ __forceinline__ void for_each_node(const device_grid &grid, Visit visit) {
    for (size_t p = first_entry(); p < grid.dofs; p += entry_stride())
        if (const chunk at = grid.chunks[p / LINE_ALIGNMENT]; at.line >= 0)
            visit(p, node{grid.line + at.line, at.row + static_cast<int>(p % LINE_ALIGNMENT)});
}

// A node's row of A x in the difference form of kernels/stencil.h, where x(address) gives an entry.
template <class Matrix, class Entry>
static __device__ __forceinline__ auto row_of_product(const Matrix &a, node n, Entry x) {
    const ptrdiff_t p = n.at(0, 0).shared, w = n.at(-1, 0).shared;
    const auto own = x(n.at(0, 0));
    auto drop = [&](int di, int dj) { return own - x(n.at(di, dj)); };
    return (a.row_sum[p] * own + a.north[p] * drop(0, 1) + a.north[p - 1] * drop(0, -1)) +
           (a.east[p] * drop(1, 0) + a.north_east[p] * drop(1, 1) + a.south_east[p] * drop(1, -1)) +
           (a.east[w] * drop(-1, 0) + a.north_east[w - 1] * drop(-1, -1) +
            a.south_east[w + 1] * drop(-1, 1));
}
