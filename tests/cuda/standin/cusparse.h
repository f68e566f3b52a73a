// The part of cuSPARSE's interface that we use, for machines without the toolkit.
#pragma once

#include <cuda_runtime_api.h>

enum cusparseStatus_t {
    CUSPARSE_STATUS_SUCCESS = 0,
    CUSPARSE_STATUS_ALLOC_FAILED = 2,
    CUSPARSE_STATUS_EXECUTION_FAILED = 6,
    CUSPARSE_STATUS_INSUFFICIENT_RESOURCES = 11
};
enum cusparseOperation_t { CUSPARSE_OPERATION_NON_TRANSPOSE };
enum cusparseFillMode_t { CUSPARSE_FILL_MODE_LOWER, CUSPARSE_FILL_MODE_UPPER };
enum cusparseDiagType_t { CUSPARSE_DIAG_TYPE_NON_UNIT, CUSPARSE_DIAG_TYPE_UNIT };
enum cusparseSpMatAttribute_t { CUSPARSE_SPMAT_FILL_MODE, CUSPARSE_SPMAT_DIAG_TYPE };
enum cusparseIndexType_t { CUSPARSE_INDEX_32I = 2 };
enum cusparseIndexBase_t { CUSPARSE_INDEX_BASE_ZERO };
enum cusparseSpMVAlg_t { CUSPARSE_SPMV_ALG_DEFAULT };
enum cusparseSpSVAlg_t { CUSPARSE_SPSV_ALG_DEFAULT };
enum cusparseSpGEMMAlg_t { CUSPARSE_SPGEMM_DEFAULT };
enum cusparseAction_t { CUSPARSE_ACTION_NUMERIC = 1 };
enum cusparseCsr2CscAlg_t { CUSPARSE_CSR2CSC_ALG1 = 1 };

using cusparseSpGEMMDescr_t = struct cusparseSpGEMMDescr *;
using cusparseHandle_t = struct cusparseContext *;
using cusparseDnVecDescr_t = struct cusparseDnVecDescr *;
using cusparseConstDnVecDescr_t = const cusparseDnVecDescr *;
using cusparseSpMatDescr_t = struct cusparseSpMatDescr *;
using cusparseConstSpMatDescr_t = const cusparseSpMatDescr *;
using cusparseSpSVDescr_t = struct cusparseSpSVDescr *;

#define SPMV_PARAMETERS                                                                            \
    cusparseHandle_t, cusparseOperation_t, const void *, cusparseConstSpMatDescr_t,                \
        cusparseConstDnVecDescr_t, const void *, cusparseDnVecDescr_t, cudaDataType,               \
        cusparseSpMVAlg_t
#define SPSV_PARAMETERS                                                                            \
    cusparseHandle_t, cusparseOperation_t, const void *, cusparseConstSpMatDescr_t,                \
        cusparseConstDnVecDescr_t, cusparseDnVecDescr_t, cudaDataType, cusparseSpSVAlg_t,          \
        cusparseSpSVDescr_t
#define SPGEMM_PARAMETERS                                                                          \
    cusparseHandle_t, cusparseOperation_t, cusparseOperation_t, const void *,                      \
        cusparseConstSpMatDescr_t, cusparseConstSpMatDescr_t, const void *, cusparseSpMatDescr_t,  \
        cudaDataType, cusparseSpGEMMAlg_t, cusparseSpGEMMDescr_t
#define TRANSPOSE_PARAMETERS                                                                       \
    cusparseHandle_t, int, int, int, const void *, const int *, const int *, void *, int *, int *, \
        cudaDataType, cusparseAction_t, cusparseIndexBase_t, cusparseCsr2CscAlg_t

extern "C" {
const char *cusparseGetErrorString(cusparseStatus_t);
cusparseStatus_t cusparseCreate(cusparseHandle_t *);
cusparseStatus_t cusparseDestroy(cusparseHandle_t);
cusparseStatus_t cusparseSetStream(cusparseHandle_t, cudaStream_t);
cusparseStatus_t cusparseCreateDnVec(cusparseDnVecDescr_t *, int64_t, void *, cudaDataType);
cusparseStatus_t cusparseDnVecSetValues(cusparseDnVecDescr_t, void *);
cusparseStatus_t cusparseDestroyDnVec(cusparseConstDnVecDescr_t);
cusparseStatus_t cusparseCreateCsr(cusparseSpMatDescr_t *, int64_t, int64_t, int64_t, void *,
                                   void *, void *, cusparseIndexType_t, cusparseIndexType_t,
                                   cusparseIndexBase_t, cudaDataType);
cusparseStatus_t cusparseSpMatSetAttribute(cusparseSpMatDescr_t, cusparseSpMatAttribute_t, void *,
                                           size_t);
cusparseStatus_t cusparseDestroySpMat(cusparseConstSpMatDescr_t);
cusparseStatus_t cusparseSpMV_bufferSize(SPMV_PARAMETERS, size_t *);
cusparseStatus_t cusparseSpMV(SPMV_PARAMETERS, void *);
cusparseStatus_t cusparseSpSV_createDescr(cusparseSpSVDescr_t *);
cusparseStatus_t cusparseSpSV_destroyDescr(cusparseSpSVDescr_t);
cusparseStatus_t cusparseSpSV_bufferSize(SPSV_PARAMETERS, size_t *);
cusparseStatus_t cusparseSpSV_analysis(SPSV_PARAMETERS, void *);
cusparseStatus_t cusparseSpSV_solve(SPSV_PARAMETERS);
cusparseStatus_t cusparseSpMatGetSize(cusparseConstSpMatDescr_t, int64_t *, int64_t *, int64_t *);
cusparseStatus_t cusparseCsrSetPointers(cusparseSpMatDescr_t, void *, void *, void *);
cusparseStatus_t cusparseSpGEMM_createDescr(cusparseSpGEMMDescr_t *);
cusparseStatus_t cusparseSpGEMM_destroyDescr(cusparseSpGEMMDescr_t);
cusparseStatus_t cusparseSpGEMM_workEstimation(SPGEMM_PARAMETERS, size_t *, void *);
cusparseStatus_t cusparseSpGEMM_compute(SPGEMM_PARAMETERS, size_t *, void *);
cusparseStatus_t cusparseSpGEMM_copy(SPGEMM_PARAMETERS);
cusparseStatus_t cusparseCsr2cscEx2_bufferSize(TRANSPOSE_PARAMETERS, size_t *);
cusparseStatus_t cusparseCsr2cscEx2(TRANSPOSE_PARAMETERS, void *);
}
