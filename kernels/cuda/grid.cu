#include "kernels/cuda/grid.cuh"

namespace {

__global__ void chunks_kernel(device_state * /*state*/, grid_layout layout, chunk *chunks) {
    for (size_t k = first_entry(); k < layout.dofs / LINE_ALIGNMENT; k += entry_stride()) {
        const int i = layout_line_of(&layout, k * LINE_ALIGNMENT);
        const grid_line &line = layout.line[i];
        const auto row = static_cast<int>(static_cast<ptrdiff_t>(k * LINE_ALIGNMENT) - line.origin);
        chunks[k] = row >= line.swept.first && row < line.swept.last ? chunk{i, row} : chunk{-1, 0};
    }
}

} // namespace

device_grid upload_grid(cuda_backend &be, const grid_layout &layout) {
    const size_t count = layout.dofs / LINE_ALIGNMENT;
    auto *chunks = be.unset<chunk>(count);
    grid_layout on_device = layout;
    on_device.line = const_cast<grid_line *>(upload_lines(be, layout));
    be.launch(chunks_kernel, count, on_device, chunks);
    return {layout.dofs, chunks, on_device.line};
}
