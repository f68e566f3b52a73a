// Compressed rows on the device. A few lanes of a warp share each row, so that neighbouring
// threads read neighbouring entries.
#pragma once

#include "kernels/cuda/backend.cuh"

struct device_csr : csr {
    int lanes; // a power of two, about half the mean length of a row
};

// With no values.
inline device_csr upload_pattern(cuda_backend &be, const csr &a) {
    const auto rows = static_cast<size_t>(a.rows), entries = static_cast<size_t>(a.start[a.rows]);
    device_csr copy = {};
    copy.rows = a.rows;
    copy.start = be.latest(a.start, rows + 1);
    copy.column = be.latest(a.column, entries);
    for (copy.lanes = 1; copy.lanes < WARP && 3 * rows * static_cast<size_t>(copy.lanes) < entries;)
        copy.lanes *= 2;
    return copy;
}

inline device_csr upload_csr(cuda_backend &be, const csr &a) {
    device_csr copy = upload_pattern(be, a);
    copy.value = be.upload(a.value, static_cast<size_t>(a.start[a.rows]));
    copy.row_sum = a.row_sum ? be.upload(a.row_sum, static_cast<size_t>(a.rows)) : nullptr;
    return copy;
}

inline size_t lanes_in_all(const device_csr &a) {
    return static_cast<size_t>(a.rows) * static_cast<size_t>(a.lanes);
}

// Calls use(row, that row of A x) once for each row. Every thread of the launch must call this.
template <class Use>
static __device__ __forceinline__ void for_each_row(const device_csr &a,
                                                    const double *__restrict__ x, Use use) {
    const int lanes = a.lanes, lane = static_cast<int>(threadIdx.x) % lanes,
              shift = __ffs(lanes) - 1;
    const size_t rows = a.rows;
    // A warp goes round as long as its first thread has a row, since all of it must shuffle.
    for (size_t t = first_entry(); (t - t % WARP) >> shift < rows; t += entry_stride()) {
        const size_t row = t >> shift;
        const double own = row < rows && a.row_sum ? x[row] : 0;
        double sum = 0;
        if (row < rows)
            for (int k = a.start[row] + lane, end = a.start[row + 1]; k < end; k += lanes)
                sum += a.value[k] * (x[a.column[k]] - own);
        for (int offset = lanes / 2; offset > 0; offset /= 2)
            sum += __shfl_down_sync(WHOLE_WARP, sum, offset, lanes);
        if (row < rows && lane == 0)
            use(row, a.row_sum ? sum + a.row_sum[row] * own : sum);
    }
}
