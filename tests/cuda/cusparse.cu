// A stand-in for cuSPARSE, which enforces the documented order of calls and refuses whatever the
// manual does not promise.
#include "tests/cuda/cusparse.cuh"

struct cusparseDnVecDescr {
    double *entries;
    size_t bytes;
};

struct cusparseSpSVDescr {
    cusparseConstSpMatDescr_t sized_for;
    cusparseSpMatDescr analysed;
    const double *from, *to;
    cusparseSpSVDescr **buffer; // marked as this descriptor's own
};

namespace {

void solve_triangle(const cusparseSpMatDescr &a, double scale, const double *x, double *y) {
    const bool lower = a.side == CUSPARSE_FILL_MODE_LOWER;
    for (int n = 0; n < a.rows; n++) {
        const int i = lower ? n : a.rows - 1 - n;
        double sum = scale * x[i], pivot = 0;
        for (int k = a.start[i]; k < a.start[i + 1]; k++) {
            if (a.column[k] == i)
                pivot = a.value[k];
            else if ((a.column[k] < i) == lower)
                sum -= a.value[k] * y[a.column[k]];
        }
        y[i] = a.diagonal == CUSPARSE_DIAG_TYPE_UNIT ? sum : sum / pivot;
    }
}

} // namespace

const char *cusparseGetErrorString(cusparseStatus_t /*status*/) {
    return "execution failed";
}

cusparseStatus_t cusparseCreate(cusparseHandle_t *handle) {
    if (shim::libraries_fail())
        return CUSPARSE_STATUS_EXECUTION_FAILED;
    return attempt([&] { *handle = shim::create<cusparseContext>(); });
}

cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) {
    return release(handle);
}

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
    return attempt([&] { handle->stream = stream; });
}

cusparseStatus_t cusparseCreateDnVec(cusparseDnVecDescr_t *vector, int64_t length, void *entries,
                                     cudaDataType /*type*/) {
    const size_t bytes = static_cast<size_t>(length) * sizeof(double);
    shim::require_device(entries, bytes);
    return attempt([&] {
        *(*vector = shim::create<cusparseDnVecDescr>()) = {static_cast<double *>(entries), bytes};
    });
}

cusparseStatus_t cusparseDnVecSetValues(cusparseDnVecDescr_t vector, void *entries) {
    shim::require_device(entries, vector->bytes);
    return attempt([&] { vector->entries = static_cast<double *>(entries); });
}

cusparseStatus_t cusparseDestroyDnVec(cusparseConstDnVecDescr_t vector) {
    return release(vector);
}

cusparseStatus_t cusparseCreateCsr(cusparseSpMatDescr_t *a, int64_t rows, int64_t columns,
                                   int64_t entries, void *start, void *column, void *value,
                                   cusparseIndexType_t /*start_type*/,
                                   cusparseIndexType_t /*column_type*/,
                                   cusparseIndexBase_t /*base*/, cudaDataType /*type*/) {
    shim::require_device(start, static_cast<size_t>(rows + 1) * sizeof(int));
    shim::require_device(column, static_cast<size_t>(entries) * sizeof(int));
    shim::require_device(value, static_cast<size_t>(entries) * sizeof(double));
    return attempt([&] {
        *(*a = shim::create<cusparseSpMatDescr>()) = {
            static_cast<int>(rows),    static_cast<int>(columns),  static_cast<int>(entries),
            static_cast<int *>(start), static_cast<int *>(column), static_cast<double *>(value)};
    });
}

cusparseStatus_t cusparseSpMatSetAttribute(cusparseSpMatDescr_t a,
                                           cusparseSpMatAttribute_t attribute, void *data,
                                           size_t /*bytes*/) {
    return attempt([&] {
        if (attribute == CUSPARSE_SPMAT_FILL_MODE)
            a->side = *static_cast<cusparseFillMode_t *>(data);
        else
            a->diagonal = *static_cast<cusparseDiagType_t *>(data);
    });
}

cusparseStatus_t cusparseDestroySpMat(cusparseConstSpMatDescr_t a) {
    return release(a);
}

#define OPERANDS                                                                                   \
    [[maybe_unused]] cusparseHandle_t handle, cusparseOperation_t,                                 \
        [[maybe_unused]] const void *alpha, cusparseConstSpMatDescr_t a,                           \
        [[maybe_unused]] cusparseConstDnVecDescr_t x
#define PRODUCT_OPERANDS                                                                           \
    OPERANDS, [[maybe_unused]] const void *beta, [[maybe_unused]] cusparseDnVecDescr_t y,          \
        cudaDataType, cusparseSpMVAlg_t
#define SOLVE_OPERANDS                                                                             \
    OPERANDS, [[maybe_unused]] cusparseDnVecDescr_t y, cudaDataType, cusparseSpSVAlg_t,            \
        cusparseSpSVDescr_t plan

cusparseStatus_t cusparseSpMV_bufferSize(PRODUCT_OPERANDS, size_t *bytes) {
    return attempt([&] {
        const_cast<cusparseSpMatDescr_t>(a)->product_sized = true;
        *bytes = BUFFER_BYTES;
    });
}

cusparseStatus_t cusparseSpMV(PRODUCT_OPERANDS, void *buffer) {
    shim::require(a->product_sized && host_scalar(beta) == 0,
                  "SpMV follows its bufferSize; only beta = 0 is emulated");
    shim::require_device(buffer, BUFFER_BYTES);
    return attempt([&] {
        shim::enqueue(handle->stream,
                      [m = *a, scale = host_scalar(alpha), from = x->entries, to = y->entries] {
                          for (int i = 0; i < m.rows; i++) {
                              to[i] = 0;
                              for (int k = m.start[i]; k < m.start[i + 1]; k++)
                                  to[i] += scale * m.value[k] * from[m.column[k]];
                          }
                      });
    });
}

cusparseStatus_t cusparseSpSV_createDescr(cusparseSpSVDescr_t *plan) {
    return attempt([&] { *plan = shim::create<cusparseSpSVDescr>(); });
}

cusparseStatus_t cusparseSpSV_destroyDescr(cusparseSpSVDescr_t plan) {
    return release(plan);
}

cusparseStatus_t cusparseSpSV_bufferSize(SOLVE_OPERANDS, size_t *bytes) {
    return attempt([&] {
        plan->sized_for = a;
        *bytes = BUFFER_BYTES;
    });
}

cusparseStatus_t cusparseSpSV_analysis(SOLVE_OPERANDS, void *buffer) {
    shim::require(plan->sized_for == a, "SpSV's analysis follows its bufferSize");
    shim::require_device(buffer, BUFFER_BYTES);
    return attempt([&] {
        *plan = {a, *a, x->entries, y->entries, static_cast<cusparseSpSVDescr **>(buffer)};
        shim::enqueue(handle->stream, [plan] { *plan->buffer = plan; });
    });
}

cusparseStatus_t cusparseSpSV_solve(SOLVE_OPERANDS) {
    shim::require_no_capture();
    shim::require(plan->buffer != nullptr && plan->sized_for == a && plan->from == x->entries &&
                      plan->to == y->entries,
                  "SpSV solves with the matrix and vectors that were analysed");
    return attempt([&] {
        shim::enqueue(handle->stream, [plan, scale = host_scalar(alpha), to = y->entries] {
            shim::require(*plan->buffer == plan,
                          "each SpSV descriptor keeps its own buffer intact");
            solve_triangle(plan->analysed, scale, plan->from, to);
        });
    });
}
