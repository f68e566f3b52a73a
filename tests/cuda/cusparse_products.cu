// The stand-in for cuSPARSE's products and transposes of sparse matrices.
#include "tests/cuda/cusparse.cuh"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <utility>
#include <vector>

struct cusparseSpGEMMDescr {
    enum { MADE, WORK_SIZED, ESTIMATED, PRODUCT_SIZED, COMPUTED } phase;
    cusparseSpGEMMDescr **buffer[2]; // each is marked as this descriptor's own
    std::vector<int> start, column;
    std::vector<double> value;
};

namespace {

void require_sorted(const cusparseSpMatDescr &a) {
    shim::require(a.start[a.rows] == a.entries, "a descriptor must tell its matrix's entries");
    for (int i = 0; i < a.rows; i++)
        for (int k = a.start[i]; k < a.start[i + 1]; k++)
            shim::require(a.column[k] > (k > a.start[i] ? a.column[k - 1] : -1) &&
                              a.column[k] < a.columns,
                          "SpGEMM takes rows whose columns ascend");
}

void multiply(const cusparseSpMatDescr &a, const cusparseSpMatDescr &b, cusparseSpGEMMDescr &c) {
    require_sorted(a);
    require_sorted(b);
    std::vector<double> sum(b.columns);
    std::vector<int> seen_in(b.columns, -1);
    c.start = {0};
    for (int i = 0; i < a.rows; i++) {
        for (int k = a.start[i]; k < a.start[i + 1]; k++)
            for (int at = b.start[a.column[k]]; at < b.start[a.column[k] + 1]; at++) {
                if (std::exchange(seen_in[b.column[at]], i) != i)
                    c.column.push_back(b.column[at]);
                sum[b.column[at]] += a.value[k] * b.value[at];
            }
        std::sort(c.column.begin() + c.start.back(), c.column.end());
        for (size_t k = c.start.back(); k < c.column.size(); k++)
            c.value.push_back(std::exchange(sum[c.column[k]], 0));
        c.start.push_back(static_cast<int>(c.column.size()));
    }
}

// With no buffer it tells the size of one.
cusparseStatus_t take_buffer(cusparseHandle_t handle, cusparseSpGEMMDescr_t plan, int which,
                             size_t *bytes, void *buffer) {
    shim::require(plan->phase == 2 * which + (buffer != nullptr),
                  "SpGEMM's phases come in order, each after the size of its buffer");
    if (which == 1 && getenv("SHIM_PRODUCTS_DO_NOT_FIT"))
        return CUSPARSE_STATUS_INSUFFICIENT_RESOURCES;
    return attempt([&] {
        plan->phase = static_cast<decltype(plan->phase)>(plan->phase + 1);
        *bytes = BUFFER_BYTES;
        if (!buffer)
            return;
        shim::require_device(buffer, BUFFER_BYTES);
        plan->buffer[which] = static_cast<cusparseSpGEMMDescr **>(buffer);
        shim::enqueue(handle->stream, [mark = plan->buffer[which], plan] { *mark = plan; });
    });
}

} // namespace

cusparseStatus_t cusparseSpGEMM_createDescr(cusparseSpGEMMDescr_t *plan) {
    return attempt([&] { *plan = shim::create<cusparseSpGEMMDescr>(); });
}

cusparseStatus_t cusparseSpGEMM_destroyDescr(cusparseSpGEMMDescr_t plan) {
    shim::as_device([&] { *plan = {}; });
    return release(plan);
}

#define OPERANDS                                                                                   \
    cusparseHandle_t handle, cusparseOperation_t, cusparseOperation_t,                             \
        [[maybe_unused]] const void *alpha, [[maybe_unused]] cusparseConstSpMatDescr_t a,          \
        [[maybe_unused]] cusparseConstSpMatDescr_t b, [[maybe_unused]] const void *beta,           \
        cusparseSpMatDescr_t c, cudaDataType, cusparseSpGEMMAlg_t, cusparseSpGEMMDescr_t plan

cusparseStatus_t cusparseSpGEMM_workEstimation(OPERANDS, size_t *bytes, void *buffer) {
    shim::require(a->columns == b->rows && c->rows == a->rows && c->columns == b->columns &&
                      host_scalar(alpha) == 1 && host_scalar(beta) == 0,
                  "SpGEMM's sizes must agree; only alpha = 1 and beta = 0 are emulated");
    return take_buffer(handle, plan, 0, bytes, buffer);
}

// It waits, to tell the size of the product.
cusparseStatus_t cusparseSpGEMM_compute(OPERANDS, size_t *bytes, void *buffer) {
    const cusparseStatus_t status = take_buffer(handle, plan, 1, bytes, buffer);
    if (status == CUSPARSE_STATUS_SUCCESS && buffer) {
        shim::enqueue(handle->stream, [=] { multiply(*a, *b, *plan); });
        shim::drain(handle->stream);
        c->entries = static_cast<int>(plan->column.size());
    }
    return status;
}

cusparseStatus_t cusparseSpGEMM_copy(OPERANDS) {
    shim::require(plan->phase == cusparseSpGEMMDescr::COMPUTED, "SpGEMM's copy follows compute");
    shim::require_device(c->column, plan->column.size() * sizeof(int));
    shim::require_device(c->value, plan->value.size() * sizeof(double));
    return attempt([&] {
        shim::enqueue(handle->stream, [plan, to = *c] {
            shim::require(*plan->buffer[0] == plan && *plan->buffer[1] == plan,
                          "SpGEMM's buffers must last until its copy");
            std::copy(plan->start.begin(), plan->start.end(), to.start);
            std::copy(plan->column.begin(), plan->column.end(), to.column);
            std::copy(plan->value.begin(), plan->value.end(), to.value);
        });
    });
}

cusparseStatus_t cusparseSpMatGetSize(cusparseConstSpMatDescr_t a, int64_t *rows, int64_t *columns,
                                      int64_t *entries) {
    return attempt([&] {
        *rows = a->rows;
        *columns = a->columns;
        *entries = a->entries;
    });
}

cusparseStatus_t cusparseCsrSetPointers(cusparseSpMatDescr_t a, void *start, void *column,
                                        void *value) {
    shim::require_device(start, (static_cast<size_t>(a->rows) + 1) * sizeof(int));
    return attempt([&] {
        a->start = static_cast<int *>(start);
        a->column = static_cast<int *>(column);
        a->value = static_cast<double *>(value);
    });
}

cusparseStatus_t cusparseCsr2cscEx2_bufferSize(cusparseHandle_t, int, int, int, const void *,
                                               const int *, const int *, void *, int *, int *,
                                               cudaDataType, cusparseAction_t, cusparseIndexBase_t,
                                               cusparseCsr2CscAlg_t, size_t *bytes) {
    return attempt([&] { *bytes = BUFFER_BYTES; });
}

cusparseStatus_t cusparseCsr2cscEx2(cusparseHandle_t handle, int rows, int columns, int entries,
                                    const void *value, const int *start, const int *column,
                                    void *to_value, int *to_start, int *to_row, cudaDataType,
                                    cusparseAction_t, cusparseIndexBase_t, cusparseCsr2CscAlg_t,
                                    void *buffer) {
    shim::require_device(buffer, BUFFER_BYTES);
    shim::require_device(to_start, (static_cast<size_t>(columns) + 1) * sizeof(int));
    shim::require_device(to_value, static_cast<size_t>(entries) * sizeof(double));
    return attempt([&] {
        shim::enqueue(handle->stream, [=] {
            std::fill_n(to_start, columns + 1, 0);
            for (int k = 0; k < entries; k++)
                to_start[column[k]]++;
            std::partial_sum(to_start, to_start + columns + 1, to_start);
            for (int i = rows - 1; i >= 0; i--)
                for (int k = start[i]; k < start[i + 1]; k++) {
                    const int at = --to_start[column[k]];
                    to_row[at] = i;
                    static_cast<double *>(to_value)[at] = static_cast<const double *>(value)[k];
                }
        });
    });
}
