#include "kernels/cuda/galerkin.cuh"

#include "kernels/cuda/libraries.cuh"

#include <climits>

namespace {

struct product_plan {
    cusparseSpGEMMDescr_t descriptor = nullptr;

    explicit product_plan(cuda_backend &be) {
        (void)LIBRARY_CALL(be, cusparseSpGEMM_createDescr, &descriptor);
    }
    product_plan(const product_plan &) = delete;
    product_plan &operator=(const product_plan &) = delete;
    ~product_plan() {
        if (descriptor)
            (void)cusparseSpGEMM_destroyDescr(descriptor);
    }
};

// Each phase is called once for the size of its buffer, and once with that.
template <class Phase> bool run_phase(cuda_backend &be, const char *name, Phase phase) {
    const auto call = [&](size_t *bytes, void *buffer) {
        const cusparseStatus_t status = phase(bytes, buffer);
        return status != CUSPARSE_STATUS_INSUFFICIENT_RESOURCES && check_library(be, status, name);
    };
    size_t bytes = 0;
    void *buffer = be.ok() && call(&bytes, nullptr) ? be.allocate_if_free(bytes) : nullptr;
    return buffer && call(&bytes, buffer);
}

} // namespace

bool has_sparse_library(cuda_backend &be) {
    cusparseHandle_t made = nullptr;
    if (!be.card->sparse && be.ok() && cusparseCreate(&made) == CUSPARSE_STATUS_SUCCESS)
        be.card->sparse = made;
    return be.card->sparse != nullptr;
}

oblong new_oblong(cuda_backend &be, int *start, int rows, int columns, int entries) {
    return {{rows, start, be.unset<int>(entries), be.unset<double>(entries)}, columns, entries};
}

oblong transposed(cuda_backend &be, const oblong &a) {
    const oblong t = new_oblong(be, be.unset<int>(a.columns + 1), a.columns, a.rows, a.entries);
    cusparseHandle_t handle = sparse_handle(be);
    const auto call = [&](auto function, auto last) {
        return be.ok() &&
               check_library(be,
                             function(handle, a.rows, a.columns, a.entries, a.value, a.start,
                                      a.column, t.value, t.start, t.column, CUDA_R_64F,
                                      CUSPARSE_ACTION_NUMERIC, CUSPARSE_INDEX_BASE_ZERO,
                                      CUSPARSE_CSR2CSC_ALG1, last),
                             "cusparseCsr2cscEx2");
    };
    size_t bytes = 0;
    const scratch_space scratch(be);
    (void)(call(cusparseCsr2cscEx2_bufferSize, &bytes) &&
           call(cusparseCsr2cscEx2, be.allocate_bytes(bytes, 1)));
    return t;
}

bool multiply(cuda_backend &be, const oblong &a, const oblong &b, oblong *product) {
    constexpr cusparseOperation_t as_stored = CUSPARSE_OPERATION_NON_TRANSPOSE;
    const double one = 1, zero = 0;
    const csr unknown = {a.rows, be.unset<int>(a.rows + 1)};
    const scratch_space scratch(be);
    cusparseHandle_t handle = sparse_handle(be);
    const matrix_descriptor left(be, a, a.columns, a.entries), right(be, b, b.columns, b.entries),
        result(be, unknown, b.columns, 0);
    const product_plan plan(be);
    const auto with_operands = [&](auto function) {
        return [&, function](auto... more) {
            return function(handle, as_stored, as_stored, &one, left.descriptor, right.descriptor,
                            &zero, result.descriptor, CUDA_R_64F, CUSPARSE_SPGEMM_DEFAULT,
                            plan.descriptor, more...);
        };
    };
    int64_t rows = 0, columns = 0, entries = 0;
    if (!run_phase(be, "cusparseSpGEMM_workEstimation",
                   with_operands(cusparseSpGEMM_workEstimation)) ||
        !run_phase(be, "cusparseSpGEMM_compute", with_operands(cusparseSpGEMM_compute)) ||
        !LIBRARY_CALL(be, cusparseSpMatGetSize, result.descriptor, &rows, &columns, &entries) ||
        entries > INT_MAX)
        return false;
    const owned_by caller(be, scratch.before);
    *product = new_oblong(be, unknown.start, a.rows, b.columns, static_cast<int>(entries));
    return LIBRARY_CALL(be, cusparseCsrSetPointers, result.descriptor, product->start,
                        product->column, product->value) &&
           check_library(be, with_operands(cusparseSpGEMM_copy)(), "cusparseSpGEMM_copy") &&
           be.wait(); // before the plan is destroyed
}
