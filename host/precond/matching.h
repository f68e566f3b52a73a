/* Putting a matrix's rows in an order that leaves no zero on the diagonal, where there is one. */
#pragma once

#include "kernels/csr.h"

/* The rows of a and b, so ordered. False when memory is short; free `matched` whatever the outcome.
 */
bool match_rows(const csr *a, const double *b, csr *matched, double *matched_b);
