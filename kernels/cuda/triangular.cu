// Solves with incomplete factors, by cuSPARSE. The factors come from the host.
#include "kernels/cuda/libraries.cuh"
#include "kernels/cuda/sparse.cuh"

namespace {

constexpr double one = 1;
constexpr cusparseOperation_t as_stored = CUSPARSE_OPERATION_NON_TRANSPOSE;

// L D L' on a grid as L and U = D L' in compressed rows. An empty dof gets a 1 on the diagonal.
struct stencil_factors_in_rows {
    std::vector<int> start = {0}, column;
    std::vector<double> value;

    void add(size_t dof, double entry) {
        if (entry != 0) {
            column.push_back(static_cast<int>(dof));
            value.push_back(entry);
        }
    }

    void end_row() {
        start.push_back(static_cast<int>(column.size()));
    }

    void skip_to(size_t dof) {
        while (start.size() <= dof) {
            add(start.size() - 1, 1);
            end_row();
        }
    }

    explicit stencil_factors_in_rows(const stencil &f) {
        const grid_layout *grid = f.layout;
        for (int i = 0; i < grid->lines; i++)
            for (int j = grid->line[i].nodes.first; j < grid->line[i].nodes.last; j++) {
                stencil_row row = stencil_row_at(&f, i, j);
                if (row.row_sum == 0)
                    continue;
                skip_to(layout_dof(grid, i, j));
                row.c[1][1] = -1;
                for (int k = 0; k < 9; k++)
                    add(layout_dof(grid, i + k / 3 - 1, j + k % 3 - 1),
                        -row.c[k / 3][k % 3] / (k < 4 ? 1 : row.row_sum));
                end_row();
            }
        skip_to(grid->dofs);
    }
};

// One triangle of the factors, tied to the two vectors that it was analysed with.
struct triangle : matrix_descriptor {
    cusparseHandle_t handle;
    cusparseSpSVDescr_t analysis = nullptr;
    const vector_descriptor *from, *to;

    triangle(cuda_backend &be, const csr *lu, int entries, cusparseFillMode_t side,
             const vector_descriptor *input, const vector_descriptor *output)
        : matrix_descriptor(be, *lu, entries), handle(sparse_handle(be)), from(input), to(output) {
        cusparseDiagType_t diagonal = side == CUSPARSE_FILL_MODE_LOWER
                                          ? CUSPARSE_DIAG_TYPE_UNIT
                                          : CUSPARSE_DIAG_TYPE_NON_UNIT;
        size_t bytes = 0;
        (void)(LIBRARY_CALL(be, cusparseSpMatSetAttribute, descriptor, CUSPARSE_SPMAT_FILL_MODE,
                            &side, sizeof side) &&
               LIBRARY_CALL(be, cusparseSpMatSetAttribute, descriptor, CUSPARSE_SPMAT_DIAG_TYPE,
                            &diagonal, sizeof diagonal) &&
               LIBRARY_CALL(be, cusparseSpSV_createDescr, &analysis) &&
               LIBRARY_CALL(be, cusparseSpSV_bufferSize, handle, as_stored, &one, descriptor,
                            from->descriptor, to->descriptor, CUDA_R_64F, CUSPARSE_SPSV_ALG_DEFAULT,
                            analysis, &bytes));
        void *buffer = be.allocate_bytes(bytes, 1); // in use until the last solve
        (void)LIBRARY_CALL(be, cusparseSpSV_analysis, handle, as_stored, &one, descriptor,
                           from->descriptor, to->descriptor, CUDA_R_64F, CUSPARSE_SPSV_ALG_DEFAULT,
                           analysis, buffer);
    }
    ~triangle() override {
        if (analysis)
            (void)cusparseSpSV_destroyDescr(analysis);
    }

    void solve(cuda_backend &be) const {
        be.clear(to->entries, be.length * sizeof(double)); // as NVIDIA's own samples do
        (void)LIBRARY_CALL(be, cusparseSpSV_solve, handle, as_stored, &one, descriptor,
                           from->descriptor, to->descriptor, CUDA_R_64F, CUSPARSE_SPSV_ALG_DEFAULT,
                           analysis);
    }
};

// 12 bytes an entry of the factors and 88 a row, but latency rules: rows wait for one another.
struct factors_solve : linear_map {
    const triangle *lower, *upper;

    factors_solve(cuda_backend &be, const csr *host) {
        const int entries = host->start[host->rows];
        const device_csr lu = upload_csr(be, *host);
        be.wait();
        (void)sparse_handle(be); // made first, so that it goes last
        const auto *outer = be.make<vector_descriptor>(be.zeros<double>(be.length));
        const auto *inner = be.make<vector_descriptor>(be.zeros<double>(be.length));
        lower = be.make<triangle>(&lu, entries, CUSPARSE_FILL_MODE_LOWER, outer, inner);
        upper = be.make<triangle>(&lu, entries, CUSPARSE_FILL_MODE_UPPER, inner, outer);
    }

    void apply(cuda_backend &be, const double *x, double *y, const double *with,
               dot_targets to) override {
        be.loop.replayable = false; // cuSPARSE does not promise that these solves can be recorded
        be.copy(lower->from->entries, x, be.length * sizeof(double), cudaMemcpyDeviceToDevice);
        lower->solve(be);
        upper->solve(be);
        deliver(be, upper->to->entries, y, with, to);
    }
};

} // namespace

linear_map *factors_map(cuda_backend &be, map_source source) {
    if (source.kind == MAP_CSR_FACTORS)
        return be.make<factors_solve>(source.sparse);
    if (be.length > INT32_MAX / 9) {
        be.fail("the factors", "they are too large for 32-bit indices");
        return nullptr;
    }
    stencil_factors_in_rows rows(*source.on_grid);
    const csr lu = {static_cast<int>(be.length), rows.start.data(), rows.column.data(),
                    rows.value.data(), nullptr};
    return be.make<factors_solve>(&lu);
}
