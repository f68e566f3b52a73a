/* Matrix Market files: coordinate and array; real, integer and pattern; general, symmetric and
 * skew-symmetric. */
#pragma once

#include "host/support/fault.h"
#include "kernels/csr.h"

#include <stdio.h>

enum { MAX_MATRIX_ROWS = 100000000 };

/* Repeated entries are summed. Free the matrix whatever the outcome. */
bool market_read_matrix(const char *data, size_t length, const char *pointer, csr *a, fault *f);
/* Adds a column, or a row, of `rows` entries to `values`. */
bool market_read_vector(const char *data, size_t length, const char *pointer, int rows,
                        double *values, fault *f);

void market_write_matrix(const csr *a, FILE *out);
void market_write_vector(const double *values, size_t count, FILE *out);
