/* The steps of building a kernels/algebraic.h hierarchy by smoothed aggregation (Vanek, Mandel and
 * Brezina, 1996). Matrices here may be oblong, and their rows are in no order. Each function is
 * false when memory is short. */
#pragma once

#include "kernels/device_ops.h"
#include "kernels/setup/aggregation.h"

/* `sign` is that of the diagonal. With a `device`, which has the values, `a` needs only its
 * pattern. Free both arrays whatever the outcome. */
bool aggregate(const csr *a, double sign, double threshold, int threads, backend *device,
               aggregation *groups);

/* One Jacobi step on the aggregates' indicator functions; with `damping` 0, those as they are. */
bool prolongator(const csr *a, const aggregation *groups, double damping, int threads, csr *p);

/* The multiplications that a b takes. */
double product_cost(const csr *a, const csr *b, int threads);
bool multiply(const csr *a, const csr *b, int columns, int threads, csr *product);

void algebraic_free(algebraic *hierarchy);
